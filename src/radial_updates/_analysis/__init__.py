"""Wolff's analysis of Markov chains, and the readers of their files. It knows no sampler."""
