"""The answer to other samplers' keywords."""

import inspect

import pytest

from radial_updates import InputError
from radial_updates._sampler.keywords import explaining_keywords


@explaining_keywords
def sample(x0, *, draws=1, warmup=2, seed=None):
    """Return the arguments."""
    return x0, draws, warmup, seed


def test_the_function_stays_as_it_was():
    assert sample(0, seed=3) == (0, 1, 2, 3)
    assert str(inspect.signature(sample)) == "(x0, *, draws=1, warmup=2, seed=None)"
    assert sample.__doc__ == "Return the arguments."


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("tune", "use warmup="),
        ("random_seed", "use seed="),
        ("num_samples", "use draws="),
        ("inits", "use x0="),
        ("target_accept", "warm-up tunes the step sizes"),
        ("drawz", "did you mean draws="),
        ("thinning", "its arguments are x0, draws, warmup, seed$"),
    ],
)
def test_the_advice_names_only_arguments_that_the_function_has(name, advice):
    with pytest.raises(InputError, match=f"takes no argument '{name}': {advice}") as caught:
        sample(0, **{name: 1})
    assert isinstance(caught.value, TypeError)


def test_all_keywords_are_answered_at_once():
    with pytest.raises(TypeError, match=r"warmup=\n.*seed="):
        sample(0, tune=1, random_seed=2)
