"""All of ``sample``'s warm-up: a survey for each chain, then a contest for each region."""

from collections.abc import Sequence

import numpy as np

from radial_updates._samplers.driver import Block, Findings, Runner
from radial_updates._samplers.walker import Walker
from radial_updates._transition.affine import Affine
from radial_updates._warmup.contest import Contest, Options
from radial_updates._warmup.regions import grouped, other_regions, separated
from radial_updates._warmup.survey import Survey, survey
from radial_updates._warmup.words import describe


def warm_up(
    options: Options, names: Sequence[str], rng: np.random.Generator, runner: Runner, steps: int
) -> Findings:
    """Leave each chain in the bulk, with the plan that it is to follow."""
    frames = _survey_all(runner)
    scout = runner.chains[0].target.another()
    scout.lowest = min((chain.target.lowest for chain in runner.chains), key=lambda low: low[0])
    evaluations = sum(chain.target.evaluations for chain in runner.chains)
    with scout.watching():
        groups = grouped(
            len(frames), lambda a, b: separated(scout, frames[a].centre, frames[b].centre)
        )
        plans = []
        for members in groups:
            contest = Contest(runner, members, options, scout, rng)
            plans.append(contest.run(frames[members[0]], steps))
            evaluations += contest.evaluations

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


def _survey_all(runner: Runner) -> list[Affine]:
    """Chains that share the first one's start still search on their own, but with its help."""
    start = runner.chains[0].x
    first, leader = _surveyed((runner.chains[0], None))
    tasks = [(one, leader if np.array_equal(one.x, start) else None) for one in runner.chains[1:]]
    found = [(first, leader), *runner.map(_surveyed, tasks)]
    runner.chains[:] = [chain for chain, _ in found]
    return [one.frame for _, one in found]


def _surveyed(task: tuple[Walker, Survey | None]) -> tuple[Walker, Survey]:
    chain, leader = task
    with chain.target.watching():
        found = survey(chain.target, chain.x, chain.rng, leader)
        chain.x, chain.value = found.x, chain.target.potential(found.x)
    return chain, found
