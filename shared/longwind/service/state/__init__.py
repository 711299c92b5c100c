"""What the service keeps, and the rules by which it changes. Only `lakes` imports NumPy."""
