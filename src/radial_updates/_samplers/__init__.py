"""Updates of a whole configuration in R^d, their warm-up and the driver."""
