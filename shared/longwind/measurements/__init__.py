"""Logger files in, one clean and flagged series out. `reading` has the whole path."""
