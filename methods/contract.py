"""What every method declares: what it takes, what it gives, and when it does not apply."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, ClassVar

from ..core.progress import Progress
from ..core.settings import Settings, distribute
from ..records import Gather

Options = Mapping[str, Any]


class Product(Enum):
    """What a method gives. Commands and scenarios choose by this how to save it and how to score it."""

    CURVE = "a dispersion curve"
    RATIO = "an H/V ratio"
    FIT = "a Vs profile, with its modes"
    PROFILE = "a Vs profile"
    SECTION = "a 2-D section of Vs"


@dataclass(frozen=True)
class Survey:
    """What a field crew would know of a scenario's records. It holds nothing of the ground."""

    blow: str | None
    """The direction of a timed blow at a known place: "z", "x" or "y". None for continuous noise."""
    component: str
    """What the receivers record: "z", "x", "y" or "xyz" for geophones, and "strain" for a fibre."""
    load: str = "point"
    """Whether the source is a "point" or a "line"."""
    band: tuple[float, float] | None = None
    """The frequencies that an ambient field holds, Hz."""
    reference_frequency: float | None = None
    """The frequency at which velocities are wanted, Hz."""
    section: bool = False
    """Whether a profile is wanted at each place along the line."""


class Method(ABC):
    """A way from records to a result."""

    gives: ClassVar[Product]

    @property
    @abstractmethod
    def takes(self) -> str:
        """The records that it needs, in words."""

    @property
    @abstractmethod
    def option_groups(self) -> tuple[type[Settings], ...]:
        """The settings classes that hold its options."""

    @abstractmethod
    def suits(self, survey: Survey, options: Options) -> bool:
        """Whether the survey's records are what it `takes`."""

    @abstractmethod
    def run(self, records: Sequence[Gather], options: Options, survey: Survey, progress: Progress) -> Any:
        """What it `gives`. If it can get no result, it raises a `GroundrollError` that says why."""

    @property
    def option_names(self) -> list[str]:
        return [name for group in self.option_groups for name in group.model_fields]

    def check(self, options: Options, also: Iterable[str] = ()) -> None:
        """Refuse bad options. `also` are the caller's own keys, to suggest for a misspelt one."""
        shares = distribute(options, *self.option_groups, also=also)
        for group, share in zip(self.option_groups, shares, strict=True):
            group(**share)
