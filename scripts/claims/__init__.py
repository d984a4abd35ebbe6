"""Each checkable statement of the paper, against a measurement and an exact answer."""
