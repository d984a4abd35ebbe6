"""The tables under docs/ that are generated from results/."""
