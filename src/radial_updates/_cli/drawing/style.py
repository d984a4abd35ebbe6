"""The look of every figure, and saving one with bytes that repeat."""

from pathlib import Path

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from radial_updates._storage.atomic import atomic_write

STYLE_FILE = Path(__file__).with_name("journal.mplstyle")
_STYLE = matplotlib.rc_params_from_file(STYLE_FILE, use_default_template=False)

# Okabe and Ito's colour-blind-safe palette.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = _STYLE["axes.prop_cycle"].by_key()["color"]
EXACT = "black"

_NO_DATES = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def new_figure(height: float, width: float = 7.0) -> Figure:
    """Return an empty figure in the shared style; sizes are inches, and 7 spans two columns."""
    matplotlib.style.use(["default", STYLE_FILE])  # "default" undoes the user's matplotlibrc
    return Figure(figsize=(width, height))


def add_headroom(axes: Axes, share: float) -> None:
    """Extend the y axis upwards by a share of its height, to make room for a legend."""
    scale = axes.yaxis.get_transform()
    low, high = scale.transform(axes.get_ylim())
    axes.set_ylim(top=scale.inverted().transform([high + share * (high - low)])[0])


def plain_ticks(axis: Axis) -> None:
    """Label a short logarithmic axis at 1, 2 and 5, without powers of ten."""
    axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(FormatStrFormatter("%g"))
    axis.set_minor_formatter(NullFormatter())


def save_figure(figure: Figure, path: Path) -> None:
    """Write the figure in the format of the path's suffix, whole or not at all."""
    kind = path.suffix.removeprefix(".").lower()
    with atomic_write(path) as stream:
        figure.savefig(stream, format=kind, metadata=_NO_DATES.get(kind))


def literal(text: str) -> str:
    """Return a user's text so that a label shows it as typed, and not as mathematics."""
    return text.replace("$", r"\$")
