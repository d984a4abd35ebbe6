"""What ``radial_updates.exact`` refuses. Its values are tested beside this file."""

import pytest

from radial_updates import InputError, exact


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: exact.law("ln(1 + r)"), "not normalisable"),
        (lambda: exact.law("r", 0), "dim must be"),
        (lambda: exact.Walk("r").mixing(0), "sigma must be"),
        (lambda: exact.Walk("r").mixing(1, "discrete"), "proposal must be one of"),
        (lambda: exact.Walk("|z|").passage_time(2, 5, 1), "goal must lie below"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
