"""Builds result tabs and puts them into a workbook, leaving the rest of it as it was."""
