"""The roll-up: what a batch found in all its workbooks, and what needs a person."""
