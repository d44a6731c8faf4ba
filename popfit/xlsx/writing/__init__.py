"""Drafts new tabs and grafts them into a workbook, leaving the rest of it as it was."""
