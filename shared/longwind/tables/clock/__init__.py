"""A table's time: dates in text, the columns that hold them, and time zones."""
