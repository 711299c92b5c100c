"""From the providers into the lake."""
