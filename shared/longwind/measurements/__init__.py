"""A logger's tables in, one clean series out.

`mast` walks the three stages: `record`, `cleaning` and `series`.
"""
