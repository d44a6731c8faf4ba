"""Runs a tree of workbooks unattended."""
