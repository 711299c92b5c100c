"""Any file in, a table of named columns out. Nothing here judges the wind."""
