"""Access to the machine: files, optional packages, processes and threads."""
