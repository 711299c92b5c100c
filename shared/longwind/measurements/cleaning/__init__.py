"""Second stage: each channel's faulty records, flagged with the reason."""
