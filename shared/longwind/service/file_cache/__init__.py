"""A cache of each site's parsed files, so that each file is parsed only once."""
