"""From a site and its references to the long-term wind: `campaign`, then `long_term`."""
