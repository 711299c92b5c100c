"""HTTP for the service's client and for the providers: one stack, and one policy of retries."""
