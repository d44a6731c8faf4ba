"""From the cells of one table to checked figures, a record for each row."""
