"""Figure 3: exponential, linear and diffusive approach to equilibrium."""
