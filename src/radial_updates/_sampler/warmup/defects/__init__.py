"""Find early that a target cannot be sampled: it is improper, or its potential is noisy."""
