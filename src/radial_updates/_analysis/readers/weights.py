"""Weights of rows. Counts of repeats make a Markov chain; any others need ``--reweight``."""

import re
import shlex

import numpy as np
from numpy.typing import NDArray

from radial_updates._analysis.readers.chain import ChainFile, Column, check_size
from radial_updates._errors import InputError

# Names that mean a row's weight and nothing else, in lower case and without punctuation.
_NAME = re.compile(
    r"(?:log(?:10)?|ln|importance|imp|is|samples?|posterior|post|nested|particle|(?:un)?norm[a-z]*?"
    r"|raw|old|new|re)*(?:weights?|wg?ts?)(?:log)?|(?:log|ln)ws?|multiplicity|iw"
)
# Other names with the word may be a parameter's, such as b_weight. Those with an index are.
_WORD = re.compile(r"weight(?!s?[\[.(])", re.IGNORECASE)
_LOGARITHM = re.compile(r"(?<![a-z])(?:log|ln)|log[\W_]*(?:w|$)", re.IGNORECASE)
_LIKELIHOOD = re.compile(r"(?:minus)?(?:(?:log|ln)l|(?:log|ln)?like(?:lihood)?)")
# A chain from a cold start climbs too, but not for this many moves without one step down.
_LONGEST_CLIMB = 100


def refuse_weighted(file: ChainFile, reweighted: bool) -> None:
    """Refuse the output of a sampler that makes no Markov chain, by its columns or its header.

    If the user asks for reweighting, columns of weights are no evidence of such a sampler.
    """
    for column in [] if file.of_model else file.columns:
        explained = reweighted or column.name == file.weights
        if not explained and _holds_weights(column, len(file.columns)):
            raise _unexplained(f"{file.name}: column {column.name} looks like weights", column)
        if _is_sorted_likelihood(column):
            raise _no_chain(f"{file.name}: the rows are sorted by the likelihood {column.name}")
    if file.sampler:
        raise _no_chain(f"{file.name}: its header names the sampler {file.sampler!r}")


def _no_chain(evidence: str) -> InputError:
    return InputError(
        f"{evidence}, so the rows are no Markov chain, but come from nested or importance sampling "
        "or the like. To analyse them as they stand, with no weights but those of --reweight, "
        "give --weights none"
    )


def _unexplained(evidence: str, column: Column) -> InputError:
    factor = column.name
    if names_logarithms(factor):
        factor = f"exp({factor})" if factor.isidentifier() else f'exp("{factor}")'
    return InputError(
        f"{evidence}, so the rows may be no Markov chain, but come from nested sampling or the "
        f"like. If they are a chain with reweighting factors, give --reweight {shlex.quote(factor)}"
        ". To analyse them as they stand, with no weights, give --weights none"
    )


def names_weights(name: str) -> bool:
    """Tell whether a name means a row's weight, or its logarithm, and nothing else."""
    return bool(_NAME.fullmatch(_bare(name)))


def names_logarithms(name: str) -> bool:
    """Tell whether a name is that of the logarithms of weights."""
    return bool((names_weights(name) or _WORD.search(name)) and _LOGARITHM.search(name))


def as_repeats(file: ChainFile, column: Column) -> NDArray[np.int64]:
    """Return how often each row counts."""
    weights = column.values[0]
    if any(other.values.shape != (1, len(weights)) for other in file.columns):
        raise InputError(f"{file.name}: --weights needs a table, with columns of one length")
    bad = ~(np.isfinite(weights) & (weights >= 0) & (weights == np.rint(weights)))
    if bad.any():
        place = f"{file.name}, {column.place(row := int(bad.argmax()))}"
        raise _unexplained(f"{place}: the weight {weights[row]:.9g} is no count of repeats", column)
    with np.errstate(over="ignore"):
        check_size(f"{file.name}, with its weights as repeats", float(weights.sum()), 1)
    return weights.astype(np.int64)


def possible_repeats(file: ChainFile) -> str | None:
    """Return a column that may count repeats, although the file does not say so."""
    first, head = file.columns[0], file.columns[0].values[0, :1000]
    if first.name == "1" and len(file.columns) > 2 and len(first.lines):
        whole = ((head >= 1) & (head == np.rint(head))).all()
        if whole and head.min() < head.max() and (head == 1).mean() > 0.05:
            return first.name
    return next((column.name for column in file.columns if names_weights(column.name)), None)


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _is_sorted_likelihood(column: Column) -> bool:
    """Tell whether a column is that of a nested sampler's dead points, which need no weights."""
    if not _LIKELIHOOD.fullmatch(_bare(column.name)):
        return False
    before, after = column.values[:, :-1], column.values[:, 1:]
    fewer, more = sorted([(after > before).sum(), (after < before).sum()])
    return bool(fewer == 0 and more > _LONGEST_CLIMB * len(column.values))


def _holds_weights(column: Column, width: int) -> bool:
    named, hinted, values = names_weights(column.name), _WORD.search(column.name), column.values
    low, high = np.fmin.reduce(values, None, initial=np.inf), values.max(initial=0)
    if names_logarithms(column.name):
        return bool((values > low).any())
    if width == 1 or low < 0 or not (np.floor(values) < values).any():
        return False
    # Unnamed weights sum to 1, or else have 1 as their peak and fall by many orders of magnitude.
    peaked = column.name == "1" and (values >= 1).sum() == 1 == high > 1e9 * low
    normalised = high < 1 and abs(values.sum() - 1) < 1e-3 / width
    return bool(named or (hinted and high > 100 * low) or peaked or normalised)
