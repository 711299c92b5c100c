"""HTTP sessions for the service's client and the providers, with one retry policy."""
