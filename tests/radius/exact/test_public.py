"""What ``radial_updates.exact`` refuses. Its values are tested beside this file."""

import pytest

from radial_updates import InputError, exact


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: exact.law("ln(1 + r)"), "not normalisable"),
        (lambda: exact.law("r", 0), "dim must be"),
        (lambda: exact.Walk("r").mixing(0), "sigma must be"),
        (lambda: exact.Walk("r").mixing(1, "discrete"), "give them a partner"),
        (lambda: exact.Walk("r", substitution="exp_exp").mixing(1), "does not reach"),
        (lambda: exact.Walk("cosh(r)").drift(-1, 1), "not finite at z = -1"),
        (lambda: exact.Walk("z^2").best_sigma(), "no least tau_int"),
        (lambda: exact.Walk("|z|").passage_time(1e9, 5, 1), "too wide"),
        (lambda: exact.Walk("|z|").passage_time(2, 5, 1), "goal must lie below"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_an_observable_without_variance_gives_a_warning():
    with pytest.warns(UserWarning, match="hangs on the far tail"):
        exact.Walk("ln(1 + r^2)").mixing(1)
