"""Find the modes of a target, tell them apart, and weigh them."""
