"""Choosing one speed and one direction for the site, at one height and one time step."""
