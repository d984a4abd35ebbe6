"""Statistics of Markov chains: arrays in, immutable results out."""
