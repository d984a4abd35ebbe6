"""Beyond the paper: a radius for each block, where only some coordinates are large at once."""
