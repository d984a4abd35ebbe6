"""Beyond the paper: radial updates jump over the infinite barriers that trap HMC."""
