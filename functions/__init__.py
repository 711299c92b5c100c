"""The Lambda handlers. Each translates an event, and calls `longwind.service`."""
