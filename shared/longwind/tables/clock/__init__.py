"""Reading a table's timestamps: dates in text, the columns that hold them, and time zones."""
