"""The input tabs of the methods other than herds: each read, and drafted blank."""
