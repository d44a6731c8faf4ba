"""The integrated model: every rate varies by year, and the estimate has an interval."""
