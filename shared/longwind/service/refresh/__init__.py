"""Keeping the lake current."""
