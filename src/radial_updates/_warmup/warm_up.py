"""All of ``sample``'s warm-up: a survey for each chain, then a contest for each region."""

from collections.abc import Sequence

import numpy as np

from radial_updates._samplers.driver import Block, Findings, Runner
from radial_updates._samplers.walker import Walker
from radial_updates._transition.affine import Affine
from radial_updates._warmup.contest import Contest, Options
from radial_updates._warmup.regions import grouped, other_regions, overlapping, separated
from radial_updates._warmup.survey import Survey, survey
from radial_updates._warmup.trials import Group
from radial_updates._warmup.words import describe

_ROUNDS = (0.015, 0.04, 0.1, 0.22, 0.42, 0.72)
_FEWEST_STEPS, _FEWEST_DRAWS = 8, 20


def warm_up(
    options: Options, names: Sequence[str], rng: np.random.Generator, runner: Runner, steps: int
) -> Findings:
    """Leave each chain in the bulk, with the plan that it is to follow."""
    frames = _survey_all(runner)
    scout = runner.chains[0].target.another()
    scout.lowest = min((chain.target.lowest for chain in runner.chains), key=lambda low: low[0])
    evaluations = sum(chain.target.evaluations for chain in runner.chains)
    with scout.watching():
        regions = grouped(
            len(frames), lambda a, b: separated(scout, frames[a].centre, frames[b].centre)
        )
        contests = [
            Contest(Group(runner, one), frames[one[0]], options, scout, rng) for one in regions
        ]
        ends = round_ends(steps, len(frames))
        for left, end in zip(range(len(ends))[::-1], ends, strict=True):
            contests = _merged(contests) if len(contests) > 1 and end > ends[0] else contests
            for contest in contests:
                # The fence does not depend on the frame, so every other round will do for it.
                contest.advance(end, new_fence=left % 2 == 0)
        plans = [contest.settle() for contest in contests]
    groups = [contest.group.members for contest in contests]
    evaluations += sum(contest.group.evaluations for contest in contests)

    def doubts(block: Block) -> list[str]:
        with scout.watching():
            return list(other_regions(block, scout, names))

    def words(block: Block) -> str:
        texts = []
        for members, plan in zip(groups, plans, strict=True):
            texts += [f"Chain {', '.join(map(str, members))}:"] * (len(groups) > 1)
            with np.errstate(all="ignore"):
                texts.append(describe(plan, block.points[members].reshape(-1, len(names)), names))
        return "\n".join(texts)

    return Findings(evaluations + scout.evaluations, words, doubts)


def round_ends(steps: int, chains: int) -> list[int]:
    """Return the steps after which the frames are fitted anew, and the last one."""
    fewest = max(_FEWEST_STEPS, _FEWEST_DRAWS / chains)
    return [int(share * steps) for share in _ROUNDS if share * steps >= fewest] + [steps]


def _merged(contests: list[Contest]) -> list[Contest]:
    """Join the groups that have met. Two places on a curved ridge only look apart at first."""
    met = overlapping([contest.group.recent()[0] for contest in contests])
    for first, *others in met:
        for other in others:
            contests[first].group.absorb(contests[other].group)
    return [contests[first] for first, *_ in met]


def _survey_all(runner: Runner) -> list[Affine]:
    """Move each chain to its bulk; the first one's search may spare the others theirs."""
    first, leader = _surveyed((runner.chains[0], None))
    tasks = [(one, leader) for one in runner.chains[1:]]
    found = [(first, leader), *runner.map(_surveyed, tasks)]
    runner.chains[:] = [chain for chain, _ in found]
    return [one.frame for _, one in found]


def _surveyed(task: tuple[Walker, Survey | None]) -> tuple[Walker, Survey]:
    chain, leader = task
    with chain.target.watching():
        found = survey(chain.target, chain.x, chain.rng, leader)
        chain.x, chain.value = found.x, chain.target.potential(found.x)
    return chain, found
