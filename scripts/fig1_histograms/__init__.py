"""Figure 1: radial updates reproduce a light-tailed and a very heavy-tailed law."""
