"""All that decides a map, apart from the network."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

from mercator.hookspecs import Context
from mercator.model.kinds import UNDIRECTED, Kind
from mercator.pipeline.registry import DEFAULT_METHOD

Progress = Callable[[str, float], None]

GEOMETRIC_FLOOR, SPHERE_CEILING = 1.01, 4.5  # of an inferred beta, for each dimension


@dataclasses.dataclass(frozen=True, kw_only=True)
class Recipe:
    """The options of `embed`, once they are checked."""

    seed: int
    context: Context
    dimension: int = 1
    kind: Kind = UNDIRECTED
    method: str = DEFAULT_METHOD
    plugins: Sequence[Any] = ()
    beta: float | None = None
    all_beta: bool = True
    progress: Progress | None = None

    @property
    def beta_range(self) -> tuple[float, float]:
        """On a sphere, a high beta adds little clustering, and an inferred one would run away."""
        lowest, highest = Context().beta_range
        lowest = (lowest if self.all_beta else GEOMETRIC_FLOOR) * self.dimension
        return lowest, highest if self.dimension == 1 else SPHERE_CEILING * self.dimension

    def within(self, label: str) -> "Recipe":
        """The same recipe, for a run whose progress shows as part of something larger."""
        outer = self.progress
        return dataclasses.replace(self, progress=outer and (lambda stage, share: outer(f"{label}: {stage}", share)))
