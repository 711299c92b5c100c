"""First stage: the tables as channels in m/s, degrees and °C, on one timeline in UTC."""
