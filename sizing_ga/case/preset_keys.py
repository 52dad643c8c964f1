"""Which figures of a preset an asset takes, given the keys that it has of its own."""

from collections.abc import Mapping
from typing import Any

from pydantic import TypeAdapter, ValidationError

from sizing_ga import units
from sizing_ga.errors import InputError
from sizing_ga.presets.table import Preset

_BASES = ("heat", "electric", "energy", "volume", "area")
_START = "start_cost_per_size"
_BOOL = TypeAdapter(bool)


def with_size_blocks(given: Mapping[str, Any], preset: Preset) -> dict[str, Any]:
    """A copy of the asset in which each size that the preset prices is a block of its own."""
    asset, basis = dict(given), preset.sizes[0]
    if basis not in asset:
        if other := next((key for key in _BASES if key in asset), None):
            per = preset.figures[f"{basis}.capex"].unit.partition("/")[2]
            raise InputError(
                f"its costs are per {per} of `{basis}`, and do not hold for `{other}`; size the "
                f"asset by `{basis}`, or replace `preset` by a `type` and costs of your own"
            )
        if "tank" not in asset:
            raise InputError(f"it gives no size; add one, as in `{basis}: {{max: ...}}`")
        asset[basis] = {}
    if "power" in preset.sizes and "power" not in asset and asset.keys() & {"charge", "discharge"}:
        raise InputError("it prices one inverter for both directions; add that as `power`")
    for size in preset.sizes:
        if isinstance(block := asset.get(size), str):
            asset[size] = {"size": block}
        elif isinstance(block, dict):
            asset[size] = dict(block)
    return asset


def figures_taken(
    asset: Mapping[str, Any], preset: Preset, figures: Mapping[str, float]
) -> dict[str, float]:
    """By dotted key, the figures that the asset leaves open and that would have an effect."""
    figures = dict(figures)
    if "power" in preset.sizes:
        if "power" in asset:
            del figures["c_rate"]
        else:  # the rating then grows with the energy, and so does what it costs
            rate = _number(asset.get("c_rate")) or figures["c_rate"]
            figures["energy.capex"] += rate * figures["power.capex"]
    taken: dict[str, float] = {}
    blocks = {size: asset[size] for size in preset.sizes if isinstance(asset.get(size), dict)}
    for size, block in blocks.items():
        own = {k.partition(".")[2]: v for k, v in figures.items() if k.startswith(f"{size}.")}
        taken |= {f"{size}.{key}": cost for key, cost in _costs(asset, block, own).items()}
    idle = set(asset)
    if _is_true(asset.get("existing")) or all("lifetime" in block for block in blocks.values()):
        idle.add("lifetime")
    if _is_true(asset.get("must_run")):
        idle |= {"min_load", _START}
    if "start_cost" in asset or _number(asset.get("min_load")) == 0:
        idle.add(_START)
    if "tank" in asset:
        idle.add("loss_per_hour")
    return taken | {key: v for key, v in figures.items() if "." not in key and key not in idle}


def drop_free_upkeep(asset: dict[str, Any], preset: Preset) -> None:
    """On existing plant, `fixed_om: 0` only turns down the preset's upkeep, and has no capex."""
    if _is_true(asset.get("existing")) and not _number(asset.get("fixed_om")):
        for block in (asset, *(asset.get(size) for size in preset.sizes)):
            if isinstance(block, dict) and _number(block.get("fixed_om")) == 0:
                del block["fixed_om"]


def _costs(
    asset: Mapping[str, Any], block: Mapping[str, Any], figures: Mapping[str, float]
) -> dict[str, float]:
    """The investment and the upkeep of one size."""
    offers = block.get("catalogue")
    listed = isinstance(offers, list) and any(isinstance(each, dict) for each in offers)
    curve = listed or "points" in block
    upkeep: dict[str, float] = {}
    if "fixed_om" not in asset and not block.keys() & {"fixed_om", "per_year"}:
        if "fixed_om" in figures:
            upkeep["fixed_om"] = figures["fixed_om"]
        elif curve or "exponent" in block or _number(block.get("fixed_cost")):
            # `per_year` goes only with a plain capex, so it becomes the share that it is of that.
            upkeep["fixed_om"] = figures["per_year"] / figures["capex"]
        else:
            upkeep["per_year"] = figures["per_year"]
    # A sunk investment matters only as the base of a share.
    share = upkeep.get("fixed_om") or _number(block.get("fixed_om", asset.get("fixed_om")))
    if curve or "capex" in block or (_is_true(asset.get("existing")) and not share):
        return upkeep
    return {"capex": figures["capex"], **upkeep}


def _number(given: Any) -> float | None:
    """A quantity in base units. What is none is left for the schema to refuse."""
    try:
        unit = units.parse_unit(units.split_quantity(str(given))[1])
        return units.parse_quantity(str(given), unit.dimension)
    except InputError:
        return None


def _is_true(given: Any) -> bool:
    try:
        return given is not None and _BOOL.validate_python(given)
    except ValidationError:
        return False
