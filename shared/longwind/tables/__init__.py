"""Reading a file of any format into a table of named columns. No wind data are checked here."""
