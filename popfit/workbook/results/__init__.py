"""A herd's result tabs: Summary, Checks, Forecast and one tab a model."""
