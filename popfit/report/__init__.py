"""Turns documents into HTML, PDF, PNG and CSV."""
