"""Frames that use every part, and fit no target well; and chains that move in them."""

import numpy as np

from radial_updates._radius.substitutions import SUBSTITUTIONS
from radial_updates._sampler.chains.planned import PlannedKernel, adopt
from radial_updates._sampler.core.affine import Affine
from radial_updates._sampler.core.bend import Bend
from radial_updates._sampler.core.fence import NO_FENCE
from radial_updates._sampler.core.frame import Frame
from radial_updates._sampler.core.funnel import Funnel
from radial_updates._sampler.core.kinds import INDEPENDENT, RADIAL, SLICE, TRAJECTORY, by_kind
from radial_updates._sampler.core.plan import Plan, RadiusLaw
from radial_updates._sampler.core.rotation import Rotation
from radial_updates._sampler.model.functions import as_model

KINDS = ("affine", "coordinates", "blocks", "funnel", "rotated")
MOVES = {
    "radial": by_kind({RADIAL: 3.0}),
    "independent": by_kind({INDEPENDENT: 3.0}),
    "trajectory": by_kind({TRAJECTORY: 1.0}),
    "slice": by_kind({SLICE: 1.0}),
}


def affine_of(centre, scales, seed):
    axes = np.linalg.qr(np.random.default_rng(seed).normal(size=(scales.size,) * 2))[0][:2].copy()
    return Affine(centre, scales, axes, np.array([1.5, 0.6])[: len(axes)])


def funnel_of(dim):
    """The last coordinate has all others as its parents."""
    coefficients = np.random.default_rng(1).uniform(-0.5, 0.5, (1, dim - 1, 4))
    constants = np.array([[-0.3, 0.1, 0.4, -0.2]])
    return Funnel(np.array([dim - 1]), np.arange(dim - 1)[None], constants, coefficients)


def frame_of(kind, dim=4, centre=0.3):
    outer = affine_of(centre + np.zeros(dim), np.linspace(2, 0.7, dim), 1)
    if kind == "affine":
        return Frame(outer)
    if kind == "rotated":
        rotation = Rotation(np.array([2, 0]), np.array([[1.0, 0.5], [-0.4, 0.8]]))
        return frame_of("coordinates", dim, centre)._replace(rotation=rotation)
    if kind == "funnel":
        return frame_of("coordinates", dim, centre)._replace(funnel=funnel_of(dim))
    labels = np.array([0, 1, 2, 3] if kind == "coordinates" else [0, 0, 2, 0])[:dim]
    inner = affine_of(np.linspace(-0.2, 0.1, dim), np.linspace(1, 1.4, dim), 2)
    skews, tails = np.array([0.3, 0, -0.5, 0.1])[:dim], np.array([0.3, 0.8, 0, 0.1])[labels]
    return Frame(inner, Bend(outer, skews, tails, labels, 1.0 * np.bincount(labels)[labels]))


def chains_for(law, name, count, kind="affine", model=None, step_size=0.3, **changes):
    """Return a kernel whose plan has one kind of move, and chains at exact draws."""
    rng = np.random.default_rng(2)
    frame = frame_of(kind, law.dim, np.median(law.draw(rng, 5), axis=0))
    sizes = by_kind({RADIAL: 0.6, TRAJECTORY: step_size})
    plan = Plan(frame, NO_FENCE, RadiusLaw(-0.2, 0.7, 0.2), MOVES[name], sizes, 0.7, 1024)
    plan = plan._replace(**changes)
    model = model or as_model(law.potential, law.gradient)
    kernel = PlannedKernel(model, SUBSTITUTIONS["exp_sinh"], "lifted", [plan])
    x = law.draw(rng, count)
    chains = kernel.start(x, law.potential(x), rng.spawn(count))
    adopt(chains, plan)
    return kernel, chains
