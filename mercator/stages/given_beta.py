"""A beta chosen by the user."""

from mercator.common.options import valid_beta
from mercator.hookspecs import hookimpl


class GivenBeta:
    """Skip the inference of beta."""

    def __init__(self, beta: float) -> None:
        self.beta = valid_beta(beta)

    @hookimpl
    def mercator_beta(self, dimension: int = 1, kind: str = "undirected") -> float:
        return self.beta
