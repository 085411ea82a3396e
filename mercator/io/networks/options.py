"""What the user has said about how to read a network."""

from dataclasses import dataclass

from mercator.model.kinds import UNDIRECTED, Kind


@dataclass(frozen=True)
class Options:
    """The options of `read` that the readers see. None means that the input is to tell."""

    columns: tuple[int | str, ...] | None = None
    header: bool | None = None
    delimiter: str | None = None
    weights: str | int | None = None
    kind: Kind = UNDIRECTED
    decimal: str | None = None
    layer: str | None = None
    lists_layers: bool = False
    """Whether the input is read for the names of its layers."""

    @property
    def needs_layers(self) -> bool:
        """Whether each link's layer must be read, which takes a second pass over a table."""
        return self.lists_layers or self.layer is not None
