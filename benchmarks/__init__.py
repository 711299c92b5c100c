"""Accuracy, calibration, speed and memory. `make bench` runs them."""
