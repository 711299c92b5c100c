"""The checks that only give notices, and change no result."""
