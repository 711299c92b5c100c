"""Which files are longwind's own, so that it neither replaces a user's nor reads its results."""
