"""The public jobs. Each loads its inputs, calls the science, and gives a document."""
