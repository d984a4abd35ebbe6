"""Numbers as the docs print them."""

import math


def with_error(value: float, error: float = math.nan) -> str:
    """Return 1.541(14) for 1.541 +- 0.014; four digits without an error, and nothing for NaN."""
    if math.isnan(value):
        return ""
    if not error > 0:
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e7 else f"{value:.4g}"
    places = 1 - math.floor(math.log10(float(f"{error:.2g}")))
    if places <= 0:
        return f"{round(value, places):.0f}({round(error, places):.0f})"
    shown = f"{error:.{places}f}" if error >= 1 else f"{error * 10**places:.0f}"
    return f"{value:.{places}f}({shown})"
