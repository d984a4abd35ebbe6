"""What to say to someone who passes a keyword of PyMC, NumPyro, CmdStanPy, nutpie or emcee."""

import difflib
import inspect
from collections.abc import Callable, Collection
from functools import wraps
from typing import ParamSpec, TypeVar

from radial_updates._errors import InputError

P = ParamSpec("P")
T = TypeVar("T")

#: Our arguments, each with the names that others give it. Where a name has two rows, the function
#: has at most one of the two arguments.
_STARTS = (
    "init inits initvals init_params init_strategy init_mean initial_points initial_state start x0"
)
_EQUIVALENTS = {
    "draws": "num_samples iter_sampling nsteps iterations n_samples samples num_draws n_draws",
    "warmup": "tune num_tune num_warmup iter_warmup discard burn burnin burn_in",
    "chains": "num_chains nchains n_chains nwalkers",
    "seed": "random_seed rng_key key rng random_state rstate0",
    "thin": "thinning thin_by",
    "progress": "progressbar progress_bar show_progress refresh",
    "cores": "parallel_chains chain_method threads n_jobs pool",
    "checkpoint": "output_dir backend trace zarr_store",
    "max_seconds": "timeout",
    "initvals": _STARTS,
    "x0": _STARTS,
    "vectorized": "vectorize",
    "names": "parameter_names var_names",
    "observe": "blobs_dtype",
    "log_likelihood": "idata_kwargs",
    "model_args": "args",
    "model_kwargs": "kwargs",
}
#: Why we have no such argument, and the names to which that applies.
_REASONS = {
    "warm-up tunes the step sizes itself, and the plan says what it chose": (
        "target_accept target_accept_prob adapt_delta step_size step_scale adapt_step_size"
    ),
    "no update builds a tree, since none is NUTS": (
        "max_treedepth max_tree_depth maxdepth mindepth"
    ),
    "the scales of the coordinates are learnt in warm-up, or are arguments of the updates": (
        "metric inv_metric dense_mass inverse_mass_matrix adapt_mass_matrix "
        "low_rank_modified_mass_matrix transform_adapt adaptation"
    ),
    "warm-up sets its own schedule, and warmup= bounds its length": (
        "adapt_engaged adapt_init_phase adapt_metric_window adapt_step_size_window n_init"
    ),
    "the updates of other samplers cannot be used; radial_updates.compose takes a list of ours": (
        "step nuts nuts_sampler nuts_sampler_kwargs sampler kernel moves"
    ),
    "warm-up's draws do not follow the target, and are never kept": (
        "discard_tuned_samples save_warmup collect_warmup"
    ),
    "the result has one form: ArviZ data for a model of Stan, PyMC or NumPyro, and otherwise a "
    "Run, which has the method to_arviz": "return_inferencedata return_raw_trace",
    "the draws are always checked, and the module `warnings` can silence what is found": (
        "compute_convergence_checks"
    ),
    "the only statistics of a draw are lp and diverging": "extra_fields",
    "bind the data to the model or function before you pass it": "data args kwargs",
    "only radial_updates.sample and compose measure as they run; compute it in the model, or "
    "from the draws": "observe",
}


class KeywordError(InputError, TypeError):
    """A keyword that the function does not take, for which Python itself raises a TypeError."""


def explaining_keywords(function: Callable[P, T]) -> Callable[P, T]:
    """Make a function answer each keyword that it does not take with what to do instead."""
    ours = inspect.signature(function).parameters

    @wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> T:
        refusals = [
            f"{function.__name__}() takes no argument {name!r}: {_advice(name, ours)}"
            for name in kwargs
            if name not in ours
        ]
        if refusals:
            raise KeywordError("\n".join(refusals))
        return function(*args, **kwargs)

    return checked


def _advice(name: str, ours: Collection[str]) -> str:
    for equivalent, names in _EQUIVALENTS.items():
        if equivalent in ours and name in names.split():
            return f"use {equivalent}="
    for reason, names in _REASONS.items():
        if name in names.split():
            return reason
    if similar := difflib.get_close_matches(name, ours, n=1, cutoff=0.8):
        return f"did you mean {similar[0]}=?"
    return f"its arguments are {', '.join(ours)}"
