"""Deer, elk and pronghorn herds: the science, with no knowledge of files."""
