"""Beyond the paper: radial updates in hyperbolic space."""
