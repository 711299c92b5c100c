"""Cleaning: flagging each channel's faulty records with the reason."""
