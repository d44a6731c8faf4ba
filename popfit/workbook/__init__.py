"""Reading workbooks as people keep them, and writing results back without harm."""
