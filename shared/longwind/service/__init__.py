"""The service: its logic, and the two backends that it runs on, `aws` and `local`."""
