"""A result in; a page, figures and exports out. It computes nothing."""
