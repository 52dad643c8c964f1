"""The distribution network of a node: its investment, heat loss and pumping."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from sizing_ga.errors import InputError
from sizing_ga.system import HEAT, POWER, Array, Choice, Hourly, Investment, Size
from sizing_ga.system.annuity import annuity
from sizing_ga.technologies.builder import AssetBuilder
from sizing_ga.technologies.parameters import (
    NameIn,
    Quantity,
    Schema,
    Scope,
    Share,
    Varying,
    _Parser,
)
from sizing_ga.technologies.plant import CONDENSING
from sizing_ga.technologies.technology import Technology, register

if TYPE_CHECKING:
    from sizing_ga.network import Network
    from sizing_ga.network.segments import Variant

MAP_KEYS = ("buildings", "streets", "layout")
INDIVIDUAL = "individual"
_FIGURES = ("investment", "heat_loss", "pumping")
_WITH_MAP = (*MAP_KEYS, "plant", "coordinates", "assumptions", "segments", "left_out", INDIVIDUAL)
_MISMATCH = 0.05


@dataclass(frozen=True)
class _MapFile(_Parser):
    """A file that is read once, and then stays with the case."""

    def parse(self, value: Any, scope: Scope) -> Any:
        from sizing_ga.network.layers import read_layer

        if not isinstance(value, str):
            raise InputError("write the path of one GeoJSON or CSV file here")
        if value not in scope.maps:
            scope.maps[value] = read_layer(scope.folder / value, value)
        return scope.maps[value]


class Individual(Schema):
    """How a building heats itself: a boiler on a fuel, or a heat pump."""

    fuel: Annotated[str | None, NameIn("fuels")] = None
    efficiency: Annotated[Hourly | None, Varying(positive=True, most=CONDENSING)] = None
    cop: Annotated[Hourly | None, Varying(least=1, most=20)] = None
    capex: Annotated[float, Quantity("money/MW")]
    per_building: Annotated[float, Quantity("money")] = 0.0
    lifetime: Annotated[float, Quantity("years", positive=True, most=200)]
    fixed_om: Share = 0.0

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        given = self.model_fields_set & {"fuel", "efficiency", "cop"}
        if given not in ({"fuel", "efficiency"}, {"cop"}):
            raise InputError("give `fuel` and `efficiency` for boilers, or `cop` for heat pumps")
        return self

    def investment(self, buildings: int, peak_mw: float) -> float:
        return self.per_building * buildings + self.capex * float(peak_mw)

    def ports(self) -> dict[str, Hourly]:
        yields: Any = self.cop if self.fuel is None else self.efficiency
        return {HEAT: 1.0, self.fuel or POWER: -1 / yields}


@register("heat_network")
class HeatNetwork(Technology):
    """The pipes that bring a node's heat demand to its buildings; see [Networks](network.md).

    Give a map, as `buildings` and `plant`, or else `investment`, `heat_loss` and `pumping`.
    """

    buildings: Annotated[Any, _MapFile()] = Field(
        default=None, description="The buildings, whose `annual_mwh` share the node's demand."
    )
    plant: Any = Field(default=None, description="Where the heat enters, as `[x, y]`.")
    streets: Annotated[Any, _MapFile()] = Field(
        default=None, description="The lines that pipes may follow."
    )
    layout: Annotated[Any, _MapFile()] = Field(
        default=None, description="The pipes themselves, in place of `streets`."
    )
    coordinates: Literal["degrees", "metres"] | None = Field(
        default=None, description="`degrees` or `metres`, where the files do not tell."
    )
    assumptions: dict[str, Any] = Field(
        default={}, description="[Temperatures, limits and prices](network.md#assumptions)."
    )
    segments: dict[str, Any] = Field(
        default={}, description="Branches that may be left out, each by its pipes or buildings."
    )
    left_out: Literal["individual", "excluded"] | None = Field(
        default=None, description="What becomes of their buildings: `individual` or `excluded`."
    )
    individual: Individual | None = Field(
        default=None, description="[How a building heats itself](network.md#individual-heating)."
    )
    investment: Annotated[float | None, Quantity("money")] = Field(
        default=None, description="Without a map: the cost of building it."
    )
    heat_loss: Annotated[Hourly | None, Varying("MW")] = Field(
        default=None, description="Without a map: the heat lost."
    )
    pumping: Annotated[Hourly | None, Varying("MW")] = Field(
        default=None, description="Without a map: the power for pumps."
    )
    _designs: dict[Any, Any] = PrivateAttr(default_factory=dict)
    _doubts: list[str] = PrivateAttr(default_factory=list)

    @field_validator("segments")
    @classmethod
    def _lists_names(cls, given: dict[str, Any]) -> dict[str, tuple[str, ...]]:
        listed = {name: [each] if isinstance(each, str) else each for name, each in given.items()}
        for name, members in listed.items():
            if not name.isidentifier():
                raise InputError(f"'{name}' becomes part of a size's name; use letters and _")
            if not (members and isinstance(members, list)) or {*map(type, members)} != {str}:
                raise InputError(f"'{name}' needs a pipe or a list of buildings, as in [b7, b9]")
        return {name: tuple(members) for name, members in listed.items()}

    @model_validator(mode="after")
    def _is_complete(self, info: ValidationInfo) -> Self:
        scope = info.context or Scope()
        if problems := list(self._problems(scope)):
            raise InputError(problems)
        self._designs = scope.maps
        return self

    def _problems(self, scope: Scope) -> Iterator[str]:
        given = self.model_fields_set
        mapped = bool(given & set(_WITH_MAP))
        needed = {"buildings", "plant"} if mapped else set(_FIGURES)
        if not needed <= given or (mapped and given & set(_FIGURES)):
            yield "give either `buildings` and `plant`, or `investment`, `heat_loss` and `pumping`"
        if self.lifetime is None and not self.existing:
            yield "the investment is paid off over a lifetime; add `lifetime`, in years"
        if bool(self.segments) != (self.left_out is not None):
            yield "`segments` go with `left_out: individual` or `left_out: excluded`; give both"
        if self.left_out == INDIVIDUAL and self.individual is None:
            yield "say how buildings that are left out heat themselves; add `individual`"
        if self.existing and self.segments:
            yield "an existing network has no segments to choose; remove one of the two"
        if mapped and scope.currency not in (None, "EUR") and "cost_factor" not in self.assumptions:
            yield (
                f"the built-in prices are in EUR; give {scope.currency} per EUR as "
                "`assumptions: {cost_factor: ...}`"
            )

    def _variants(self) -> list["Variant"]:
        from sizing_ga.network.assumptions import read_assumptions
        from sizing_ga.network.design import design_from
        from sizing_ga.network.segments import variants
        from sizing_ga.network.site import read_plant

        layers = {key: layer for key in MAP_KEYS if (layer := getattr(self, key))}
        plant, assumed = read_plant(self.plant), read_assumptions(self.assumptions)
        key = (*layers.items(), *plant, self.coordinates, assumed, *self.segments.items())
        if key not in self._designs:
            network = design_from(layers, plant, self.coordinates, assumed)
            # Only the last few are kept, so that a sweep over assumptions does not pile them up.
            for old in [each for each in self._designs if isinstance(each, tuple)][:-7]:
                self._designs.pop(old, None)
            self._designs[key] = variants(network, self.segments)
        return list(self._designs[key])

    def _design(self) -> "Network":
        return self._variants()[0].network

    def lower(self, build: AssetBuilder) -> None:
        system = build._system
        if self.buildings is None:
            figures: Any = self.investment, self.heat_loss, self.pumping
            self._lower_layout(build, "built", *figures)
            return
        from sizing_ga.network.segments import losses

        demand = system.demands.get((build._here(), HEAT))
        if demand is None:
            raise InputError("its buildings share its node's `heat_demand`; give the node one")
        if self.segments and build.asset in system.optional:
            raise InputError("its `segments` are a choice already; take it out of `choices`")
        found = self._variants()
        whole = found[0].network
        self._doubts = [*whole.warnings, *self._remarks(build, found, demand)]
        alternatives = {}
        for variant in found:
            name = "without_" + "_and_".join(variant.without) if variant.without else "built"
            loss, pumping, doubts = losses(variant, whole, demand)
            self._doubts += [] if variant.without else doubts
            sizes = [self._lower_layout(build, name, variant.network.investment, loss, pumping)]
            if len(variant.without) == 1:
                self._lower_left_out(build, variant, demand)
            sizes += [f"{build.asset}.{each}_{self.left_out}" for each in variant.without]
            alternatives[name] = tuple(sizes)
        if self.segments:
            system.choices.append(Choice(f"{build.asset}.layout", alternatives))

    def _lower_layout(
        self, build: AssetBuilder, name: str, investment: float, loss: Hourly, pumping: Hourly
    ) -> str:
        lifetime = None if self.existing else self.lifetime
        size = _add_size(build, name, investment, lifetime, self.fixed_om)
        for mode, carrier, mw in (("loss", HEAT, loss), ("pumping", POWER, pumping)):
            if np.any(mw):
                fields: dict[str, Any] = {"role": "link", "limit": mw, "must_run": True}
                build.flow({carrier: -1.0}, size=name, mode=f"{name}.{mode}", **fields)
        return size

    def _lower_left_out(self, build: AssetBuilder, variant: "Variant", demand: Array) -> None:
        """Heat made in the buildings counts as delivered, and an excluded demand does not."""
        name = f"{variant.without[0]}_{self.left_out}"
        fields: dict[str, Any] = {"limit": variant.share * demand, "must_run": True}
        fields["mode"] = f"{variant.without[0]}.{self.left_out}"
        if self.left_out == INDIVIDUAL and (own := self.individual):
            investment = own.investment(len(variant.buildings), variant.peak_mw)
            _add_size(build, name, investment, own.lifetime, own.fixed_om)
            build.flow(own.ports(), size=name, dispersed=True, **fields)
        else:
            _add_size(build, name, 0.0, None, 0.0)
            build.flow({HEAT: 1.0}, size=name, role="saving", **fields)

    def _remarks(self, build: AssetBuilder, found: list["Variant"], demand: Array) -> Iterator[str]:
        from sizing_ga.network.segments import describe

        axis, mapped = build._system.axis, found[0].network.buildings["annual_mwh"].sum()
        yearly = demand.sum() * axis.step_hours / axis.years
        # A part of a year may well differ from the mean, but not by a slip of the unit.
        allowed = 1 + _MISMATCH if axis.years > 0.99 else 10
        if not 1 / allowed <= yearly / mapped <= allowed:
            yield (
                f"its buildings have {mapped:,.0f} MWh a year, but the node's demand, which is "
                f"what counts, comes to {yearly:,.0f}; give the series a `yearly_total`"
            )
        heated = self.left_out == INDIVIDUAL
        yield from describe(found, "heated individually" if heated else "not heated or counted")
        if self.left_out == "excluded":
            yield "excluding buildings always lowers annual cost; compare designs by lcoh or profit"


def _add_size(
    build: AssetBuilder, name: str, investment: float, lifetime: float | None, fixed_om: float
) -> str:
    """A size that is 1, or 0 where its alternative is not taken."""
    system, full = build._system, f"{build.asset}.{name}"
    if any(size.name == full for size in system.sizes):
        raise InputError(f"two layouts would be called '{name}'; rename a segment")
    share = 0.0 if lifetime is None else annuity(system.discount_rate, lifetime)
    system.sizes.append(
        Size(full, build.asset, 1.0, 1.0, "", Investment(investment), share, fixed_om)
    )
    return full
