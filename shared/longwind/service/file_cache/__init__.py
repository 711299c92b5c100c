"""A cache of each site's parsed files, so that a growing record's files are parsed once."""
