"""Studies of the wind climate and of references, which need no correction."""
