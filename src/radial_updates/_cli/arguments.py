"""Types of arguments that several commands take."""

import argparse
import math
from collections.abc import Callable


def number(text: str) -> float:
    """Return the number, or NaN for other text."""
    try:
        return float(text)
    except ValueError:
        return math.nan


def count(minimum: int) -> Callable[[str], int]:
    """Return a converter to a whole number, which may be written as 1e6."""

    def convert(text: str) -> int:
        value = number(text)
        if not (value.is_integer() and minimum <= value <= 1e15):
            raise argparse.ArgumentTypeError(
                f"must be a whole number from {minimum} to 1e15, not {text!r}"
            )
        return int(value)

    return convert
