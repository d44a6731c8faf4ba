"""From the records of all the tables to one figure of each kind for each herd and year."""
