"""What longwind needs of the machine: files, optional packages, processes and threads."""
