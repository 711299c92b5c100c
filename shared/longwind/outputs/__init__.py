"""Tracking longwind's output files, so that it never replaces a user's file or reads a result."""
