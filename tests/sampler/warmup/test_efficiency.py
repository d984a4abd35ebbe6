"""Warm-up finds the right kind of plan for each kind of target, at a cost within a budget.

The cost is the evaluations per effective draw, with warm-up. A run is chaotic, so on another
processor the same seed acts like a new one. Hence the tests judge the median of several runs.
"""

import re
import warnings
from typing import NamedTuple

import numpy as np
import pytest
from scipy import stats

import radial_updates as ru
from radial_updates._sampler.model.functions import as_model
from radial_updates._sampler.options import Options
from radial_updates._sampler.sample import SETTINGS, sample_model
from radial_updates._sampler.warmup.settings import Settings
from tests.laws import Law, features, funnel, joined, normal, student
from tests.sampler.warmup.laws import banana, mixed, student_product

SEEDS = range(1, 6)


class Case(NamedTuple):
    law: Law
    #: Patterns that must all be found in the plan.
    plan: tuple[str, ...]
    #: The most evaluations per effective draw: 1.75 times the median of twelve seeds. Single
    #: runs exceeded that median by up to a half, and a small loss in efficiency should pass too.
    budget: float
    has_gradient: bool = True


ROTATION = stats.ortho_group.rvs(3, random_state=0)
AUTOREGRESSIVE = np.linalg.cholesky(0.9 ** np.abs(np.subtract.outer(range(30), range(30))))
CASES = {
    "correlated normal": Case(mixed(normal(30), AUTOREGRESSIVE), ("One radius.*light tails",), 4.7),
    "elliptical Cauchy": Case(
        student(10, 1, np.linspace(-20, 20, 10), np.geomspace(1, 10, 10)),
        (r"One radius.*Student-t law with (0\.[7-9]|1\.[0-3]) degrees",),
        4.5,
    ),
    "heavy and light coordinates": Case(
        joined(student_product(2, 1), normal(6)),
        (r"Heavy on their own.*: x\[0\] \S+,? (and )?x\[1\] \S+\n", r"Light: x\[2\]"),
        6.5,
    ),
    "two blocks": Case(
        joined(student(5), student(5)), (r"A block of x\[0\]", r"A block of x\[5\]"), 13.5
    ),
    "rotated Cauchy axes": Case(mixed(student_product(3, 1), ROTATION), ("Rotated, to 3",), 11.5),
    "funnel": Case(funnel(10), (r"Non-centred: x\[1\].* set by x\[0\]\.",), 6.8),
    "banana": Case(banana(10), ("Each draw takes.* trajector",), 50),
    "banana without a gradient": Case(banana(4), ("Each draw takes.* slice step",), 28, False),
}


def sampled(case, seed, settings):
    """Return a run of four chains from a start near the origin."""
    start = np.random.default_rng(seed).uniform(-1, 1, case.law.dim)
    model = as_model(case.law.potential, case.law.gradient if case.has_gradient else None)
    options = Options(seed=seed, progress=False)
    with warnings.catch_warnings(action="ignore"):
        return sample_model(model, np.tile(start, (4, 1)), options, settings=settings)


def cost(law, run):
    """Return the evaluations per effective draw of the slowest feature, warm-up included."""
    series = np.moveaxis(features(law, run.draws), -1, 0)
    effective = min(one.var() / ru.gamma_method(one).error ** 2 for one in series)
    return (run.evaluations + run.warmup_evaluations) / effective


def shortcomings(case, seeds, settings=SETTINGS):
    """Return what most of the runs get wrong, ``plan`` or ``cost``, each with the evidence."""
    runs = [sampled(case, seed, settings) for seed in seeds]
    wrong = [run.plan for run in runs if not all(re.search(one, run.plan) for one in case.plan)]
    costs = [cost(case.law, run) for run in runs]
    found = {}
    if len(wrong) > len(runs) / 2:
        found["plan"] = wrong
    if not np.median(costs) <= case.budget:
        found["cost"] = costs
    return found


@pytest.mark.parametrize("name", CASES)
def test_the_plan_suits_the_target_and_keeps_to_the_budget(name):
    assert shortcomings(CASES[name], SEEDS) == {}


# Without the funnel or the blocks, a run is slow and far over its budget, so one is enough.
@pytest.mark.parametrize(
    ("settings", "name", "seeds", "expected"),
    [
        (Settings(skipped_frames=("funnel",)), "funnel", [1], {"plan", "cost"}),
        (Settings(skipped_frames=("blocks",)), "two blocks", [1], {"plan", "cost"}),
        (Settings(fit_to_gradients=False), "correlated normal", [1, 2, 3], {"cost"}),
    ],
    ids=["funnel", "blocks", "fit to gradients"],
)
def test_a_missing_part_is_noticed(settings, name, seeds, expected):
    assert set(shortcomings(CASES[name], seeds, settings)) == expected
