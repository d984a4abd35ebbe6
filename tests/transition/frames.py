"""Frames that use every part, and fit no target well."""

import numpy as np

from radial_updates._radial.substitutions import SUBSTITUTIONS
from radial_updates._samplers.target import Target
from radial_updates._samplers.walker import NumpyEngine
from radial_updates._transition.affine import Affine
from radial_updates._transition.frame import Bend, Frame

MIXING = np.array([[1, 0, 0, 0], [0.6, 0.8, 0, 0], [-0.3, 0.2, 0.9, 0], [0, 0.5, 0.1, 0.7]])
KINDS = ("affine", "coordinates", "blocks")


def frame_of(kind, dim=4, centre=0.3):
    outer = Affine(centre + np.zeros(dim), np.linspace(2, 0.7, dim), MIXING[:dim, :dim])
    if kind == "affine":
        return Frame(outer)
    labels = np.array([0, 1, 2, 3] if kind == "coordinates" else [0, 0, 2, 0])[:dim]
    inner = Affine(np.linspace(-0.2, 0.1, dim), np.linspace(1, 1.4, dim), MIXING.T[:dim, :dim])
    leans, tails = np.array([0.3, 0, -0.5, 0.1])[:dim], np.array([0.3, 0.8, 0, 0.1])[labels]
    return Frame(outer, Bend(inner, leans, tails, labels, 1.0 * np.bincount(labels)[labels]))


def engine_for(law):
    return NumpyEngine(Target(law.potential, law.gradient), SUBSTITUTIONS["exp_sinh"])
