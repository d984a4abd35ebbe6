"""Figure 2: additive steps alone miss a heavy tail."""
