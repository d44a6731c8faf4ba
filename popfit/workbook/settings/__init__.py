"""The settings: how each is declared, where it may be given, and which source wins."""
