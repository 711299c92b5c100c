"""What the functions share. None of it imports NumPy."""
