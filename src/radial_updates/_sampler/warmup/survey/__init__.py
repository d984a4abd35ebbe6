"""Find the bulk of a target and its widths, before any draw is made."""
