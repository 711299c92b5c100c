"""The checks that change no figure, and only give notices."""
