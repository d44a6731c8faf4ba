"""What decides the fate of a user's file: saving, backups, side copies and kept reports."""
