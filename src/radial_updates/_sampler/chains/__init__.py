"""Advance chains by blocks: threads, pools, progress and Ctrl-C."""
