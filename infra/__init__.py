"""Deployment: the nested stack, the image, and in `local` the whole service on one machine."""
