"""Reacting to a site's new files."""
