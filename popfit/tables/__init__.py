"""Tables and labels as people type them, and the account of every cell. Knows nothing of herds."""
