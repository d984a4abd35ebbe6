"""Warnings in the words of someone who wrote a model, with its variables and its log density."""

from functools import partial

from radial_updates._sampler.checks.wording import Advice, Wording
from radial_updates._sampler.hosts.results import as_initvals
from radial_updates._sampler.hosts.translation import Translation


def host_wording(host: Translation) -> Wording:
    """Return the words for a model's author. The advice names only arguments of the entries."""
    advice = Advice(
        improper="The posterior is improper. Give every variable a proper prior.",
        rounding="Check the units of the data, or pass initvals closer to the posterior's bulk.",
        single_precision="Convert the data and the model's own arrays to float64.",
        low_acceptance="Raise warmup.",
        failures=(
            f"If the posterior is meant to end there, nothing is lost: {host.how_to_bound}, and "
            "this warning goes. If a number rounds to 0 or overflows, compute with its logarithm "
            "or give it a prior that keeps it in range. If a solver gives up, allow it more steps."
        ),
        thin_tail="Raise warmup and draws, or put variables that are large together in blocks=.",
        few_draws=(
            "Raise draws, or reparametrise: centre the predictors, and try the non-centred form "
            "of variables whose scale is itself a variable."
        ),
    )
    return Wording(
        names=[name for group in host.coordinates.values() for name in group],
        place=partial(as_initvals, host),
        cause=host.blame,
        is_log_density=True,
        advice=advice,
    )
