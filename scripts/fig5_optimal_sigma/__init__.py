"""Figure 5: the best step size, and how it scales with the dimension."""
