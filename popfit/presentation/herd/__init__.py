"""What is shown of a herd."""
