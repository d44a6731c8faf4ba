"""The DataInput tab: a herd's field data and its assumptions."""
