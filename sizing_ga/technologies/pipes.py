"""Links between nodes."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError, ValidationInfo, model_validator

from sizing_ga.errors import InputError
from sizing_ga.system import HEAT, POWER, Hourly
from sizing_ga.technologies.builder import AssetBuilder
from sizing_ga.technologies.parameters import (
    Carrier,
    Fee,
    NodeName,
    Quantity,
    Schema,
    Scope,
    Varying,
)
from sizing_ga.technologies.plant import Source
from sizing_ga.technologies.sizes import PowerSize, as_block
from sizing_ga.technologies.technology import register


class Route(Schema):
    """What it takes to price a water pipe from its capacity."""

    length_m: Annotated[float, Quantity(least=1)]
    ground: Literal["inner_city", "outer_city", "park"] = "outer_city"
    velocity_m_s: Annotated[float, Quantity(least=0.05, most=10)] = 2.0
    spread_k: Annotated[float, Quantity(least=1, most=150)] = 40.0
    cost_factor: Annotated[float, Quantity(positive=True)] = 1.0

    def cost_keys(self) -> dict[str, str]:
        """The trench is a fixed cost, and the diameter grows with the root of the capacity."""
        from sizing_ga.network.estimates import transmission_pipe

        keys = self.model_dump(exclude={"cost_factor"})
        one, four = (
            self.cost_factor * float(transmission_pipe(heat_mw=mw, **keys)["investment"])
            for mw in (1, 4)
        )
        costs = {"capex": four - one, "fixed_cost": 2 * one - four}
        return {key: repr(money) for key, money in costs.items()} | _ROOT


_ROOT = {"exponent": "0.5", "reference_size": "1"}


class _Link(Source):
    sender: NodeName = Field(alias="from", description="The sending node.")
    to: NodeName = Field(description="The receiving node.")
    loss: Annotated[Hourly, Varying(most=0.99)] = Field(
        default=0.0, description="Share of what is sent that is lost."
    )

    def _join(self, build: AssetBuilder, carrier: str, size: str, *, two_way: bool) -> None:
        kind = type(self).__name__.lower()
        if self.node is not None:
            raise InputError(f"a {kind} runs `from` one node `to` another; remove `node`")
        if self.sender == self.to:
            raise InputError("`from` and `to` are the same node; name two")
        start, end = (replace(build, _node=n)._bus(carrier) for n in (self.sender, self.to))
        if start == end:
            cure = "; or, to part them, give the `grid` a `node`" * (carrier == POWER)
            raise InputError(f"all nodes share their {carrier} already; remove the {kind}{cure}")
        back = f"{build.asset}.back" if two_way else None
        ways = [(None, start, end, back), ("back", end, start, build.asset)]
        for mode, source, target, opposite in ways if two_way else ways[:1]:
            build._add(
                {source: -1.0, target: 1 - self.loss},
                size=size,
                mode=mode,
                role="link",
                limit=self.availability,
                variable_om=self.variable_om,
                opposite=opposite,
            )


@register("cable")
class Cable(_Link):
    """Carries power between two nodes, either way. It is rated at the sending end.

    With a cable, each node has its own balance of power, and the `grid` needs a `node`. To
    reinforce a cable, give the one that is `existing` and a second one beside it.
    """

    electric: PowerSize = Field(description="Power sent, in either direction.")
    variable_om: Fee = Field(default=0.0, description="Upkeep per MWh sent.")

    def lower(self, build: AssetBuilder) -> None:
        self._join(build, POWER, "electric", two_way=True)


@register("pipe")
class Pipe(_Link):
    """Carries heat between two nodes. It is rated at the sending end, and takes no `node`."""

    heat: PowerSize = Field(description="Heat sent, in either direction.")
    two_way: bool = Field(default=False, description="Whether it can also run backwards.")
    carrier: Carrier = Field(
        default=HEAT, description="What it carries: heat, cooling or a carrier of your own."
    )
    variable_om: Fee = Field(default=0.0, description="Pumping and upkeep per MWh sent.")
    route: Route | None = Field(
        default=None, description="[Its length and ground](network.md#estimates), to set its cost."
    )

    @model_validator(mode="before")
    @classmethod
    def _priced_by_route(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, dict) or "route" not in given:
            return given
        heat, scope = as_block(given.get("heat")), info.context or Scope()
        if not isinstance(heat, dict):
            return given
        try:
            route = Route.model_validate(given["route"], context=scope)
        except ValidationError:  # reported at its own place, by the field
            return given | {"heat": {"capex": "0"} | heat}
        costs = route.cost_keys()
        if twice := [key for key in (*costs, "points") if key in heat]:
            raise InputError(f"`route` sets the cost of `heat`; remove its `{twice[0]}`")
        if scope.currency not in (None, "EUR") and "cost_factor" not in route.model_fields_set:
            raise InputError(
                f"a `route` is priced in EUR; give {scope.currency} per EUR as its `cost_factor`"
            )
        return given | {"heat": heat | costs}

    def lower(self, build: AssetBuilder) -> None:
        self._join(build, self.carrier, "heat", two_way=self.two_way)
