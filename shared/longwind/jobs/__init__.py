"""The public jobs. Each loads its inputs, runs the analysis and returns a document."""
