"""What the coming seasons do to the herd."""
