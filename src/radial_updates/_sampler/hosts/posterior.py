"""Sample a translated model, and return ArviZ data."""

import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np

from radial_updates._errors import InputError
from radial_updates._names import listed
from radial_updates._sampler.hosts.results import overwrite, spare_room, tabulate, to_arviz
from radial_updates._sampler.hosts.starts import find_starts
from radial_updates._sampler.hosts.translation import Translation, known_names
from radial_updates._sampler.hosts.wording import host_wording
from radial_updates._sampler.loose import Loose, sample_confined
from radial_updates._sampler.options import Folder, Options
from radial_updates._sampler.run import Run
from radial_updates._sampler.sample import SETTINGS
from radial_updates._sampler.warmup.settings import Settings as Tuning

Blocks: TypeAlias = Sequence[str | Sequence[str]]


class Settings(NamedTuple):
    """The arguments that all entries take."""

    draws: int = 2000
    chains: int = 4
    warmup: int = 2000
    seed: int | np.random.Generator | None = None
    initvals: Any = None
    blocks: Blocks | None = None
    var_names: Sequence[str] | None = None
    log_likelihood: bool | str = False
    progress: bool = True
    thin: int = 1
    checkpoint: Folder | None = None
    max_seconds: float | None = None
    cores: int | None = None
    #: The ``time.monotonic()`` at which the entry was called, from which ``max_seconds`` count.
    began: float | None = None


def posterior(host: Translation, settings: Settings, tuning: Tuning = SETTINGS) -> Any:
    """Do all that the entries share. Only benchmarks change warm-up's ``tuning``."""
    wording = host_wording(host)
    names = wording.names
    kept, terms = _wanted(host, settings.var_names, settings.log_likelihood)
    shared = {name: value for name, value in settings._asdict().items() if hasattr(Options, name)}
    options = Options(**shared).checked()
    # The starts and the generated quantities get other numbers than the chains.
    rng = np.random.default_rng([cast(int, options.seed), 1])
    blocks = _spelled_out(settings.blocks, host)
    starts = find_starts(host, settings.initvals, settings.chains, rng)
    report = host.reporter(kept + terms, int(rng.integers(2**31)))
    example = report(starts.points[:1])
    # Let ArviZ refuse names and labels before the draws are made.
    to_arviz(host, {name: one[None] for name, one in example.items()}, terms, {})

    run, loose = sample_confined(
        host.model,
        starts.points,
        options,
        host.precision,
        blocks=blocks,
        names=names,
        draw_start=starts.draw,
        wording=wording,
        settings=tuning,
    )
    with _keeping(run):
        host.gaps.clear()
        host.incomplete.clear()
        spare = spare_room(host, {name: example[name] for name in kept}, run.draws)
        stats = {"lp": -run.potential, "diverging": np.array(run.diverging)}
        data = to_arviz(host, tabulate(report, example, run.draws, spare), terms, stats)
        doubts = _doubts(host, [names[axis] for axis in loose.ignored])
        data.posterior.attrs.update(
            evaluations=run.evaluations,
            warmup_evaluations=run.warmup_evaluations + sum(starts.attempts),
            plan=_plan(host, run, loose, names),
            warnings="\n".join([*run.warnings, *doubts]),
        )
        for doubt in doubts:
            # The user called the entry, through the wrapper that checks its keywords.
            warnings.warn(doubt, stacklevel=4)
    overwrite(host, data, spare, run.draws)
    return data


@contextmanager
def _keeping(run: Run) -> Iterator[None]:
    """Hand the finished run to whatever exception stops its translation."""
    try:
        yield
    except BaseException as error:
        vars(error)["run"] = run
        error.add_note("The draws are kept as this exception's `run`, on the unconstrained scale.")
        raise


def _plan(host: Translation, run: Run, loose: Loose, names: Sequence[str]) -> str:
    plan = [run.plan]
    if loose.angles:
        plan.append(f"Angles, sampled over one turn: {listed([names[i] for i in loose.angles])}.")
    if host.precision > np.finfo(float).eps:
        plan.append("The model does not compile in 64 bits, so it was computed in 32.")
    return "\n".join(plan)


def _wanted(host: Translation, var_names: Any, log_likelihood: Any) -> tuple[list[str], list[str]]:
    """Return the variables of the posterior, and the terms of the log-likelihood."""
    if log_likelihood is True and not host.terms:
        raise InputError("log_likelihood=True needs an observed variable, but the model has none")
    asked = host.terms if log_likelihood is True else log_likelihood or []
    terms = known_names("log_likelihood", asked, host.terms)
    asked = host.variables if var_names is None else var_names
    kept = [name for name in known_names("var_names", asked, host.variables) if name not in terms]
    if not kept:
        raise InputError("var_names must name at least one variable besides the log-likelihood")
    return kept, terms


def _doubts(host: Translation, ignored: Sequence[str]) -> list[str]:
    doubts = []
    if ignored:
        doubts.append(
            f"The density ignores {listed(ignored)}, whose draws therefore mean nothing. The "
            "other variables are not affected. Give it a prior, or take it out of the model."
        )
    if host.incomplete:
        incomplete = listed([name for name in host.variables if name in host.incomplete])
        doubts.append(
            f"Some variables are NaN in {len(host.gaps)} draws, so the summaries of {incomplete}, "
            "which skip those draws, are biased. They could not be computed there: "
            f"{Counter(host.gaps).most_common(1)[0][0]}"
        )
    return doubts


def _spelled_out(blocks: Blocks | None, host: Translation) -> list[list[str]] | None:
    """Replace each variable's name by the names of its coordinates."""
    if blocks is None:
        return None
    known = host.coordinates | {one: [one] for group in host.coordinates.values() for one in group}
    groups = blocks if isinstance(blocks, list | tuple) else [blocks]
    checked = (known_names("blocks", block, list(known)) for block in groups)
    return [[one for name in block for one in known[name]] for block in checked]
