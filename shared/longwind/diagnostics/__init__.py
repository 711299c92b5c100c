"""Checks of the site against its references: the clock, stopped cups, steps and drifts."""
