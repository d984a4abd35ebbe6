"""Frames that use every part, and fit no target well."""

import numpy as np

from radial_updates._radial.substitutions import SUBSTITUTIONS
from radial_updates._samplers.target import Target
from radial_updates._samplers.walker import NumpyEngine
from radial_updates._transition.affine import Affine
from radial_updates._transition.frame import Bend, Frame
from radial_updates._transition.funnel import no_funnel

MIXING = np.array([[1, 0, 0, 0], [0.6, 0.8, 0, 0], [-0.3, 0.2, 0.9, 0], [0, 0.5, 0.1, 0.7]])
KINDS = ("affine", "coordinates", "blocks", "funnel")


def funnel_of(dim):
    """The last coordinate has all others as its parents."""
    funnel = no_funnel(dim)
    funnel.parents[-1, : dim - 1], funnel.floors[-1] = range(dim - 1), -0.7
    funnel.exponents[-1, :dim] = [0.2, -0.9, 0.3, 0.4][:dim]
    funnel.anchors[-1, :dim] = [0.1, 0.0, 0.5, -0.2][:dim]
    return funnel


def frame_of(kind, dim=4, centre=0.3):
    outer = Affine(centre + np.zeros(dim), np.linspace(2, 0.7, dim), MIXING[:dim, :dim])
    if kind == "affine":
        return Frame(outer)
    if kind == "funnel":
        return frame_of("coordinates", dim, centre)._replace(funnel=funnel_of(dim))
    labels = np.array([0, 1, 2, 3] if kind == "coordinates" else [0, 0, 2, 0])[:dim]
    inner = Affine(np.linspace(-0.2, 0.1, dim), np.linspace(1, 1.4, dim), MIXING.T[:dim, :dim])
    leans, tails = np.array([0.3, 0, -0.5, 0.1])[:dim], np.array([0.3, 0.8, 0, 0.1])[labels]
    return Frame(outer, Bend(inner, leans, tails, labels, 1.0 * np.bincount(labels)[labels]))


def engine_for(law):
    return NumpyEngine(Target(law.potential, law.gradient), SUBSTITUTIONS["exp_sinh"])
