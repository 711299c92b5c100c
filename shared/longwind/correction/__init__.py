"""The long-term correction. `campaign` pairs the site and references, and `long_term` predicts."""
