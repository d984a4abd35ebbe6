"""Short runs of ``sample``, with their warnings."""

import warnings

import numpy as np

from radial_updates import sample

SHORT = {"chains": 1, "warmup": 300, "draws": 1000, "seed": 1}


def harmonic(x):
    return x.dot(x) / 2


def doubts(potential, x0, gradient=None, **settings):
    """Return the run and its warnings as one text; they must also be the only ones emitted."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        run = sample(potential, x0, gradient, **SHORT | settings)
    assert [(str(one.message), one.filename) for one in caught] == [
        (text, __file__) for text in run.warnings
    ]
    assert np.isfinite(run.draws).all()
    return run, " ".join(run.warnings)
