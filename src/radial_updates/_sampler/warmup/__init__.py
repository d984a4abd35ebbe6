"""Warm-up: it finds the bulk, fits frames to draws, and picks the plan that mixes best."""
