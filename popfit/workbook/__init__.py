"""What each tab means: the inputs that are read from it, and the results written to it."""
