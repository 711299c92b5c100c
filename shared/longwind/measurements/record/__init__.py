"""Merging tables into one record: channels in m/s, degrees and °C, on one timeline in UTC."""
