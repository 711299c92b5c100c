"""`auto`, the default method: `terms` of the references, a `ridge` fit, and restored `variance`."""
