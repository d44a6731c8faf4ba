"""Arranges results as tables, charts and text, in no particular file format."""
