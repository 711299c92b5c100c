"""Turning a bearer token into a team."""
