"""An archive as it is stored: objects, chunks, segments and the catalog."""
