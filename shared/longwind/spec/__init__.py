"""A job's inputs and options, and their forms as keywords, flags and `site.toml`."""
