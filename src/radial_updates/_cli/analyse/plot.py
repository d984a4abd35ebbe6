"""Draw each column's history, its autocorrelation, and tau_int over the window."""

import math
import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from radial_updates._analysis.gamma import Estimate, autocorrelation
from radial_updates._analysis.window import relative_error
from radial_updates._cli.analyse.output import printable
from radial_updates._cli.analyse.results import Result
from radial_updates._cli.drawing.style import (
    BLUE,
    EXACT,
    VERMILION,
    literal,
    new_figure,
    save_figure,
)
from radial_updates._types import Array

_MOST_ROWS = 12
_MOST_REPLICAS = 12
_MOST_STEPS = 2000
_MOST_LAGS = 50


def save_plot(results: list[Result], path: Path, compare: bool, tau_exp: float) -> list[str]:
    """Draw a row of three panels for each column that varies; return notes on what is not drawn."""
    drawn = [(r, r.estimate) for r in results if r.estimate and r.estimate.window > 0]
    if not drawn:
        return [f"{path} was not written: no column varies"]
    count, drawn = len(drawn), drawn[:_MOST_ROWS]
    figure = new_figure(height=2.2 * len(drawn), width=9.0)
    rows = figure.subplots(len(drawn), 3, squeeze=False, width_ratios=[1.5, 1, 1])
    for (history, correlation, window), (result, estimate) in zip(rows, drawn, strict=True):
        replicas = result.history()
        first = result.files[0]
        _draw_history(history, replicas, estimate, first.discard, first.thin)
        name = result.column
        label = _label(f"column {name}" if name.isdigit() else name)
        history.set_ylabel(f"{label}\n(linearised)" if result.linearised else label)
        if compare:
            history.set_title(_label(first.file.name), loc="right")
        last = min(max(2 * estimate.window, 10), max(map(len, replicas)) // 2)
        rho, rho_error = autocorrelation(replicas, last)
        _draw_correlation(correlation, rho, rho_error, estimate)
        _draw_window(window, rho, estimate)
        if tau_exp:
            window.set_xlabel(r"window $W$ (line: with $\tau_\mathrm{exp}$)")
        for axes in (correlation, window):
            axes.axvline(estimate.window, color=VERMILION, linestyle="--")
            axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        save_figure(figure, path)
    note = f"{path} shows {_MOST_ROWS} of {count} columns; choose others with --column"
    return [note] if count > _MOST_ROWS else []


def _label(text: str) -> str:
    text = printable(text)
    return literal(text if len(text) <= 30 else f"{text[:14]}...{text[-13:]}")


def _draw_history(
    axes: Axes, replicas: list[Array], estimate: Estimate, discard: int, thin: int
) -> None:
    for replica in replicas[:_MOST_REPLICAS]:
        steps = _extremes(replica)
        opacity = 1.0 if len(replicas) == 1 else 0.7
        axes.plot(discard + thin * steps, replica[steps], linewidth=0.4, alpha=opacity)
    axes.axhline(estimate.mean, color=EXACT, linewidth=0.8)
    some = f"step ({_MOST_REPLICAS} of {len(replicas)} replicas)"
    axes.set_xlabel(some if len(replicas) > _MOST_REPLICAS else "step")


def _extremes(values: Array) -> NDArray[np.intp]:
    """Return the steps of the extremes of short stretches, so that no spike is thinned away."""
    width = -(-len(values) // _MOST_STEPS)
    stretches = np.pad(values, (0, -len(values) % width), mode="edge").reshape(-1, width)
    offsets = np.stack([stretches.argmin(axis=1), stretches.argmax(axis=1)])
    return np.unique(width * np.arange(len(stretches)) + offsets)


def _shown_lags(count: int) -> NDArray[np.intp]:
    # An odd stride shows both signs of an alternating function.
    return np.arange(0, count, (count // _MOST_LAGS) | 1)


def _draw_correlation(axes: Axes, rho: Array, rho_error: Array, estimate: Estimate) -> None:
    lags = _shown_lags(len(rho))
    axes.axhline(0, color=EXACT, linewidth=0.5)
    axes.errorbar(lags, rho[lags], rho_error[lags], fmt="o", color=BLUE, markersize=2)
    axes.set(xlabel="lag $t$", ylabel=r"autocorrelation $\rho(t)$")
    axes.set_title(f"window $W = {estimate.window}$", color=VERMILION)


def _draw_window(axes: Axes, rho: Array, estimate: Estimate) -> None:
    tau, windows = np.cumsum(rho) - 0.5, _shown_lags(len(rho))
    errors = [abs(tau[w]) * relative_error(tau[w], w, estimate.n) for w in windows]
    axes.errorbar(windows, tau[windows], errors, fmt="o", color=BLUE, markersize=2)
    axes.axhline(estimate.tau_int, color=VERMILION)
    axes.set(xlabel="window $W$", ylabel=r"$\tau_\mathrm{int}(W)$")
    decimals = max(1 - math.floor(math.log10(estimate.tau_int_error)), 0)
    value = rf"{estimate.tau_int:.{decimals}f} $\pm$ {estimate.tau_int_error:.{decimals}f}"
    axes.set_title(rf"$\tau_\mathrm{{int}}$ = {value}", color=VERMILION)
