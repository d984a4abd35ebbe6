"""The decision on a proposal, and the tuning of a step size."""

import math

import numpy as np
import pytest

from radial_updates._sampler.core.metropolis import decide, tune
from radial_updates._sampler.core.state import MOVE, empty_points
from tests.laws import LAWS
from tests.sampler.core.frames import chains_for


@pytest.mark.parametrize("start", [1e-12, 1.0, 1e12])
def test_a_step_size_finds_its_goal_from_far_away(start):
    move, rng = np.zeros(1, MOVE)[0], np.random.default_rng(1)
    move.step, move.goal, move.most = start, 0.3, np.inf
    for _ in range(2000):
        tune(move, float(rng.random() < math.exp(-move.step)))
    assert math.exp(-move.step) == pytest.approx(0.3, abs=0.05)


@pytest.mark.parametrize(
    ("here", "there", "log_weight", "chance"),
    [(1.0, 3.0, 1.0, math.exp(-1)), (0.0, 1e18, 1e18, 0), (1e80, 1e79, 0.0, 1)],
)
def test_rounding_noise_decides_no_step(here, there, log_weight, chance):
    state, new = chains_for(LAWS["quartic"], "radial", 1)[1].state, empty_points(1, 2)
    state.now.at["value"] = here
    new.at[["value", "log_weight", "wanted"]] = there, log_weight, True
    assert decide(state, 0, state.moves[0, 0], new, 0, np.inf) == pytest.approx(chance)
