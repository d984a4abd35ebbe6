"""Lead each start downhill by itself, and find out which of them share a basin."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine
from radial_updates._sampler.warmup.defects.defect import Defect
from radial_updates._sampler.warmup.defects.find import defect_at_start, defect_in_draws
from radial_updates._sampler.warmup.modes.barriers import separated
from radial_updates._sampler.warmup.settings import Settings
from radial_updates._sampler.warmup.survey.optimiser import Descent, descend_all
from radial_updates._sampler.warmup.survey.survey import (
    Opening,
    Survey,
    complete,
    open_surveys,
    survey,
)
from radial_updates._types import Array


@dataclass
class Basin:
    """The bulk that some starts have led to."""

    survey: Survey
    #: The place that other descents are compared with: its optimum if one has been found, else a
    #: point deep in the bulk, or the survey's centre.
    bottom: Array
    #: The V of a typical point.
    level: float
    #: Laplace's estimate, in the same units as the masses that windows measure.
    log_mass: float
    #: For each start that led here, by its number, the point in the bulk that it reached by itself.
    #: It has None if it stopped above the bulk, with no barrier on the rest of the way.
    arrivals: dict[int, Array | None] = field(default_factory=dict)

    @property
    def ellipse(self) -> Affine:
        """A map in which the bulk has a radius of about 1."""
        return self.survey.frame


def basin_of(target: Target, found: Survey) -> Basin:
    """Return the basin that a survey has ended in, as yet with no arrivals."""
    dim = found.x.size
    lowest = target.potential(found.frame.centre)
    # A normal law with the radius 1 has the widths 1 / sqrt(d). The law of the independence
    # proposals is not divided by 2 times the area of the unit sphere, and so neither is this.
    log_area = math.log(2) + dim / 2 * math.log(math.pi) - math.lgamma(dim / 2)
    log_volume = found.frame.log_volume() + dim / 2 * math.log(2 * math.pi / dim)
    level = max(lowest + dim / 2 + 1, target.potential(found.x))
    return Basin(found, found.frame.centre, level, log_volume - lowest - math.log(2) - log_area)


class Search:
    """The basins that the starts so far have shown. The starts are numbered as they come."""

    def __init__(
        self, target: Target, settings: Settings, rng: np.random.Generator, chains: int
    ) -> None:
        self.basins: list[Basin] = []
        self.starts = 0
        #: Whether the starts were drawn by us, and so say how likely a further mode is.
        self.drawn = False
        #: V at each optimum that is too high to hold any mass.
        self.too_high: list[float] = []
        #: How many starts may have led to a further mode, but were left when the surveys ran out.
        self.unexplored = 0
        #: Why the target cannot be sampled, if the first survey has shown that.
        self.defect: Defect | None = None
        #: The descents so far, and the first survey that was made above their ends.
        self._descents: list[Descent] = []
        self._shallow: Basin | None = None
        self._target = target
        self._settings = settings
        self._rng = rng
        self._surveys_left = chains + settings.modes.most_surveys

    def run(self, starts: Array, draw_start: Callable[[], Array] | None) -> None:
        """Search from the chains' starts, and from further ones if they can be drawn."""
        settings = self._settings
        self.defect = defect_at_start(self._target, starts[0], settings.defects, settings.survey)
        if self.defect is not None:
            return
        if draw_start is None:
            self.survey_from(list(starts))
        else:
            self._draw_more(draw_start, starts)
        if len(self.basins) == 1 and self._shallow is not None:
            # With no other side to choose, the chains do better to begin well above any neck.
            level = self._shallow.level
            arrivals = {k: _at_level(self._descents[k], level) for k in self.basins[0].arrivals}
            self.basins = [replace(self._shallow, arrivals=arrivals)]

    def survey_from(self, starts: Sequence[Array]) -> None:
        """Survey from each start, which works at any scale and needs no gradient."""
        for opening in self._open(starts[: self._surveys_left]):
            if self._surveys_left:
                self._survey(self.starts, opening)
                self.starts += 1

    def descend_from(self, starts: Array, scales: Array) -> None:
        """Follow the gradient from all starts, and survey only the basins that are new."""
        findings = self._target.findings
        lowest = findings.lowest, findings.lowest_at
        descents = descend_all(self._target, starts, scales, self._settings.survey)
        self._descents += descents
        # An optimum says more of a basin than an unfinished descent, so the optima go first.
        order = sorted(
            range(len(descents)), key=lambda k: (not descents[k].converged, descents[k].values[-1])
        )
        for row in order:
            self._assign(self.starts + row, descents[row])
        self.starts += len(starts)
        # The depth of a neck must not pass for a better region that was met and left unsampled.
        findings.lowest, findings.lowest_at = lowest

    def _draw_more(self, draw_start: Callable[[], Array], first: Array) -> None:
        """Search from these starts and from further ones, until few basins can be left unseen."""
        modes = self._settings.modes
        self.drawn = True
        starts = list(first)
        while True:
            starts += [draw_start() for _ in range(modes.starts - len(starts))]
            if self._target.model.has_gradient:
                # The hosts draw their starts with a spread of about 1.
                self.descend_from(np.array(starts), np.ones(first.shape[1]))
            else:
                self.survey_from(starts)
            optima = len(self.basins) + len(self.too_high)
            unseen = optima * (optima + 1) / max(self.starts * (self.starts - 1), 1)
            is_spent = self.starts >= modes.most_starts or not self._surveys_left
            if unseen < modes.unseen_share or is_spent:
                return
            starts = []

    def _assign(self, number: int, descent: Descent) -> None:
        for basin in sorted(self.basins, key=lambda one: one.ellipse.distance(descent.path[-1])):
            if self._leads_into(descent, basin):
                basin.arrivals[number] = _at_level(descent, basin.level)
                return
        value = descent.values[-1]
        if descent.converged and self._is_too_high(value, descent.path.shape[1]):
            if all(abs(value - other) > self._settings.modes.barrier for other in self.too_high):
                self.too_high.append(value)
        elif not self._surveys_left:
            self.unexplored += 1
        else:
            bottom = descent.path[-1] if descent.converged else self._deep_point(descent)
            self._survey(number, self._open([bottom])[0], bottom)

    def _deep_point(self, descent: Descent) -> Array:
        """Return a point of an unfinished descent that is well inside the bulk, but in no neck.

        A survey stays among typical points, but may stop on a saddle between two modes. The
        descent has chosen its side once it is a little lower.
        """
        found = survey(self._target, descent.path[0], self._rng, self._settings.survey)
        depth = self._settings.modes.depth * found.x.size
        shallow = basin_of(self._target, found)
        if not self.basins:
            self._shallow = shallow
        deep = _at_level(descent, shallow.level - depth)
        return descent.path[-1] if deep is None else deep

    def _leads_into(self, descent: Descent, basin: Basin) -> bool:
        modes = self._settings.modes
        end = descent.path[-1]
        if descent.converged:
            distance = basin.ellipse._replace(centre=basin.bottom).distance(end)
            if not distance > modes.same_optimum:
                return True
            return not separated(self._target, end, basin.bottom, modes)
        # Two points of a funnel at the same height have no ridge between them.
        alike = _at_level(descent, self._target.potential(basin.bottom))
        return not separated(self._target, end if alike is None else alike, basin.bottom, modes)

    def _is_too_high(self, value: float, dim: int) -> bool:
        modes = self._settings.modes
        margin = -math.log(modes.negligible) + modes.widest_log_ratio * dim
        return any(value > basin.level + margin for basin in self.basins)

    def _open(self, starts: Sequence[Array]) -> list[Opening]:
        return open_surveys(self._target, starts, self._rng, self._settings.survey)

    def _survey(self, number: int, opening: Opening, bottom: Array | None = None) -> None:
        self._surveys_left -= 1
        target = self._target
        found = complete(target, opening, self._rng, self._settings.survey, self._has_arrived)
        for basin in self.basins:
            if not separated(
                target, found.frame.centre, basin.ellipse.centre, self._settings.modes
            ):
                basin.arrivals[number] = found.x
                return
        if not self.basins:
            self.defect = defect_in_draws(
                target, found.frame, found.x[None], self._settings.defects, self._settings.survey
            )
        if self.defect is not None:
            self._surveys_left = 0
        basin = basin_of(target, found)
        if bottom is not None:
            basin.bottom = bottom
        basin.arrivals[number] = found.x
        self.basins.append(basin)

    def _has_arrived(self, x: Array, value: float) -> bool:
        """Tell whether a survey has come down into a known bulk, and so need not go on."""
        return any(
            value < basin.level
            and not separated(self._target, x, basin.bottom, self._settings.modes)
            for basin in self.basins
        )


def _at_level(descent: Descent, level: float) -> Array | None:
    """Return the first point of a descent that is as low as this, if there is one."""
    below = np.flatnonzero(descent.values <= level)
    return descent.path[below[0]] if below.size else None
