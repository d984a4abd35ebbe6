"""The steps that are compared."""

#: For each name in the tables: the proposal, and whether a partner precedes it.
STEPS = {
    "normal": ("normal", False),
    "uniform": ("uniform", False),
    "bactrian": ("bactrian", False),
    "lifted": ("lifted", False),
    "partnered_normal": ("normal", True),
    "partnered_bactrian": ("bactrian", True),
    "partnered_discrete": ("discrete", True),
}
