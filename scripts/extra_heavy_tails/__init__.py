"""Beyond the paper: five samplers on heavy tails, and how plain HMC nears equilibrium."""
