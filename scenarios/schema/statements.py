"""A scenario's `[[expect]]` and `[[claim]]`."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from ...core.errors import suggestion
from ...core.settings import Index, NonNegative, Number, Positive, Settings
from ...results.metrics import METRICS


def _known(metric: str) -> str:
    if metric not in METRICS:
        raise ValueError(f"the metric '{metric}' is unknown. {suggestion(metric, METRICS)}")
    return metric


def flattened(table: Any, prefix: str = "") -> Any:
    """Dotted keys in place of nested tables, since TOML reads `a.b = 1` as a table."""
    if not isinstance(table, dict):
        return table
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else {f"{prefix}{key}": value}
    return flat


Metric = Annotated[str, AfterValidator(_known)]
Labels = Annotated[tuple[str, ...], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]
Where = Annotated[dict[str, Any], BeforeValidator(flattened)]


class Expect(Settings):
    """A regression limit, which every chosen method must keep at every chosen point of the sweep."""

    metric: Metric
    """What is limited."""
    method: Labels = ()
    """One label or several. The default is every method that has the metric."""
    mode: Index = 0
    """For a metric of curves."""
    where: Where = Field(default_factory=dict)
    """Sweep keys, each with a value or a list of values."""
    statistic: Literal["median", "mean", "p95", "worst"] = "median"
    """Over trials. A trial that failed, or has no value that counts, is beyond any limit."""
    min: Number | None = None
    """The lower limit."""
    max: Number | None = None
    """The upper limit."""

    @model_validator(mode="after")
    def _limited(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("give min or max.")
        return self


class Side(Settings):
    """One side of a claim."""

    method: Labels = ()
    """One label, or several that are each compared. It may be left out where there is one method."""
    metric: Metric | None = None
    """In place of the claim's."""
    mode: Index = 0
    """For a metric of curves."""
    band: tuple[Positive, Positive] | None = None
    """One of `score.bands`, in place of the method's own."""
    where: Where = Field(default_factory=dict)
    """Sweep keys, each with a value or a list. Within a trial, the points that match are averaged."""


class Statement(Settings):
    """`a`'s score is below, above or near `b`'s."""

    text: str
    """The same, in one plain sentence."""
    metric: Metric
    """What is compared."""
    a: Side = Side()
    """The subject."""
    relation: Literal["below", "above", "near"]
    """How it stands to `b`."""
    b: Annotated[
        Annotated[Side, Tag("table")] | Annotated[Number, Tag("number")],
        Discriminator(lambda value: "table" if isinstance(value, dict | Side) else "number"),
    ]
    """Another score, or a number."""
    factor: Positive = 1.0
    """Multiplies `b`."""
    margin: NonNegative = 0.0
    """For "near", the largest difference that counts as near. Otherwise, the least that counts as a difference."""

    @model_validator(mode="after")
    def _decidable(self) -> Self:
        if self.relation == "near" and self.margin == 0:
            raise ValueError('"near" needs a margin.')
        return self


class Claim(Statement):
    """A finding to judge: `a`'s score is below, above or near `b`'s."""

    whose: Literal["paper", "ours"] | None = None
    """Whether the replayed paper makes it, or the scenario's author."""
    cite: str = ""
    """Where in the paper it stands, or what in the paper prompted it."""
    requires: Statement | None = None
    """A precondition, written like a claim without these last three keys. Where it fails, the claim is not testable."""
