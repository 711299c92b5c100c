"""Deployment: the nested stack, the image and, in `local`, a local emulation of the stack."""
