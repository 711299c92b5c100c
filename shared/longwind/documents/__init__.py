"""What longwind answers, as types. The JSON, its schema and the manual's tables come from these.

Nothing here imports NumPy, so that the service's job routes can describe a result cheaply.
"""
