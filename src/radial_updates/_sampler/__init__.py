"""The samplers for densities on R^d: check the input, warm up, draw, judge, return a ``Run``."""
