"""Beyond the paper: radial updates in a subspace cross barriers at any number of time slices."""
