"""The service on one machine: SQLite and a folder, behind a web server on loopback."""
