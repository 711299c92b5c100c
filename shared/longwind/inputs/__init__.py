"""All that a job is given, loaded: the site, its references, a power curve and indices."""
