"""The types of longwind's results. The JSON, its schema and the manual's tables come from these.

Nothing here imports NumPy, so that the service's job routes start quickly.
"""
