"""Noise-free answers. Shares no acceptance code with the samplers that it judges."""
