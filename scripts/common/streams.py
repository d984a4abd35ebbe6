"""Random numbers that depend on the seed and on a chain's own parameters, and on nothing else."""

import hashlib
import json
from typing import Any

import numpy as np


def stream(seed: int, **parameters: Any) -> np.random.SeedSequence:
    """Return a chain's seed. Adding, removing or reordering other chains does not change it."""
    digest = hashlib.sha256(json.dumps(parameters, sort_keys=True).encode()).digest()
    return np.random.SeedSequence([seed, int.from_bytes(digest[:16])])
