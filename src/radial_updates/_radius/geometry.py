"""The spaces in which r is the distance from an origin (Definition 3.6)."""

from dataclasses import dataclass

from radial_updates._errors import one_of


@dataclass(frozen=True)
class Geometry:
    """A space whose volume element is girth^(d-1) dr, with the girth a formula in r.

    ``growth`` is how the logarithm of a ball's volume grows; V must outgrow it.
    """

    name: str
    girth: str
    growth: str

    @property
    def excess(self) -> str:
        """The formula for ln of the volume element over the flat one.

        V here has the same law of r as V - excess has in flat space. That is all that the
        samplers and the exact solver know of curvature.
        """
        return f"(d - 1) ln({self.girth}/r)"


EUCLIDEAN = Geometry("euclidean", "r", "d ln r")
GEOMETRIES = {g.name: g for g in (EUCLIDEAN, Geometry("hyperbolic", "sinh(r)", "(d - 1) r"))}


def as_geometry(name: str) -> Geometry:
    """Return the geometry of that name."""
    return one_of("geometry", name, GEOMETRIES)
