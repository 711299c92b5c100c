"""The stored form of an archive: objects, chunks, segments and the catalog."""
