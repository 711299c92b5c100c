"""Presenting a result as reports, figures, text and exports. Nothing is computed here."""
