"""The service's stored state, and the rules for changing it. Only `lakes` imports NumPy."""
