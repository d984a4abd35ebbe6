"""Reading chains, and writing files whole or not at all."""
