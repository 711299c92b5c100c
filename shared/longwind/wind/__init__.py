"""The vocabulary: series, sectors, vectors, Weibull, shear, power curves and averaging."""
