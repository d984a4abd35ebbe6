"""Fit frames to draws, and measure how well each one fits."""
