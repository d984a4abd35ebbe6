"""Moves and jumps leave exact draws exact, wherever the cells' borders run."""

from dataclasses import replace

import numpy as np
import pytest

from radial_updates._sampler.chains import planned
from radial_updates._sampler.chains.chains import join
from radial_updates._sampler.core import independence, moves
from radial_updates._sampler.core.affine import diagonal
from radial_updates._sampler.core.cells import make_cells, scores
from radial_updates._sampler.core.fence import NO_FENCE
from radial_updates._sampler.core.kinds import INDEPENDENT, by_kind
from tests.laws import LAWS, LIMIT, drift
from tests.sampler.core.frames import MOVES, chains_for, frame_of

LAW = LAWS["cauchy"]
#: Two different frames divide one law between them, with a border through its bulk.
FRAMES = frame_of("coordinates", centre=0.0), frame_of("affine", centre=1.0)
ELLIPSES = [diagonal(np.full(4, centre), np.full(4, size)) for centre, size in [(0, 2.0), (1, 3.0)]]
CELLS = make_cells(ELLIPSES, [NO_FENCE, diagonal(np.ones(4), np.full(4, 20.0))], [5, 5])


def drift_with_jumps(name):
    kernel, chains = chains_for(LAW, name, 2500)
    plans = [
        kernel.plans[0]._replace(
            frame=frame,
            moves=MOVES[name] + by_kind({INDEPENDENT: 2}),
            cells=CELLS,
            mode=mode,
            log_chance=np.log(chance) - frame.log_volume(),
        )
        for mode, (frame, chance) in enumerate(zip(FRAMES, (0.15, 0.85), strict=True))
    ]
    before = chains.state.now.x.copy()
    cells = scores(CELLS, before).argmax(axis=1)
    parts = [chains.take(np.flatnonzero(cells == mode)) for mode in (0, 1)]
    for part, plan in zip(parts, plans, strict=True):
        planned.adopt(part, plan)
    with kernel.model.watching():
        after = replace(kernel, plans=plans).advance(join(parts), 3, tuning=False).points[:, -1]
    assert np.mean(scores(CELLS, after).argmax(axis=1) != cells) > 0.05
    return drift(LAW, before, after)


@pytest.mark.parametrize("name", MOVES)
def test_each_move_between_jumps(name):
    assert drift_with_jumps(name) < LIMIT


def test_proposals_that_ignore_their_cell_are_caught(monkeypatch):
    monkeypatch.setattr(planned, "place_proposals", independence.place_proposals.__wrapped__)
    monkeypatch.setattr(moves, "cell_of", lambda cells, x, buffer: AnyMode())
    assert drift_with_jumps("independent") > LIMIT


def test_proposals_with_other_chances_than_are_claimed_are_caught(monkeypatch):
    monkeypatch.setattr(planned, "softmax", lambda _: np.array([0.85, 0.15]))
    assert drift_with_jumps("independent") > LIMIT


class AnyMode:
    def __eq__(self, other):
        return True


def test_mass_beyond_a_fence_belongs_to_another_mode():
    far = np.full((1, 4), 1e3)
    assert scores(make_cells(ELLIPSES, [NO_FENCE, NO_FENCE], [5, 5]), far).argmax() == 1
    assert scores(CELLS, far).argmax() == 0
