"""The four survival models of the White & Lubow spreadsheet, and their ranking."""
