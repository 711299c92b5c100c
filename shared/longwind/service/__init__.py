"""The service: its rules, and the two homes that they run in, `aws` and `local`."""
