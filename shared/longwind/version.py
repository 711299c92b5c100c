"""The release, as results and archives cite it."""

__version__ = "0.3.0"
