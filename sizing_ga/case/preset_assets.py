"""The assets of a case with their presets filled in, and where each figure came from.

The document keeps what the user wrote, and presets are filled in anew for each variant of it. So
an override of the year, of the preset or of one key does what the same edit to the file would.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sizing_ga.case.document import Document
from sizing_ga.case.overrides import as_text
from sizing_ga.case.preset_keys import drop_free_upkeep, figures_taken, with_size_blocks
from sizing_ga.case.preset_settings import KeptPresets, PresetSettings
from sizing_ga.errors import InputError
from sizing_ga.presets import table
from sizing_ga.presets.table import CURRENCY, Preset, as_quantity
from sizing_ga.technologies.parameters import Scope

# Keys of the case that take the place of a preset's figure of another name.
_COST_KEYS = ("points", "catalogue", "fixed_cost", "per_year", "fixed_om", "lifetime")
_RIVAL_KEYS = ("fixed_om", "start_cost", "existing", "must_run", "tank")


@dataclass(frozen=True)
class Filled:
    """An asset that names a preset."""

    name: str  # of the preset
    preset: Preset
    settings: PresetSettings
    keys: dict[str, Any]  # the whole asset, as if it had been written out
    taken: dict[str, str]  # the figures from the preset, by dotted key
    own: dict[str, Any]  # those that the case gives in their place
    money_factor: float | None  # None if no sum of money is taken

    @property
    def price_year(self) -> int:
        return self.settings.price_year or self.preset.price_year

    def account(self) -> list[tuple[str, str]]:
        """Where the asset's figures came from, as labelled lines."""
        lines = {
            "From the preset": "; ".join(f"{key} {text}" for key, text in self.taken.items()),
            "From the case": "; ".join(f"{key} {_words(of)}" for key, of in self.own.items()),
            "Basis": f"{self.preset.title}; {self._terms()}",
            "Source": self.preset.source,
            "Note": self.preset.note,
        }
        return [(label, text) for label, text in lines.items() if text]

    def _terms(self) -> str:
        settings, stated = self.settings, self.preset.price_year
        words = f"{settings.estimate} estimate for {settings.year}"
        if self.money_factor is None:
            return words
        words += f", in {CURRENCY} of {stated}"
        rates = []
        if self.price_year != stated and settings.inflation is not None:
            rates.append(f"{100 * settings.inflation:g} % a year to {self.price_year}")
        if settings.exchange_rate is not None:
            rates.append(f"an exchange rate of {settings.exchange_rate:g}")
        return f"{words} times {self.money_factor:.6g} ({' and '.join(rates)})" if rates else words


def fill_presets(document: Document, scope: Scope) -> dict[str, Filled]:
    """By asset. One whose preset has a fault is left out, with the fault noted."""
    assets = document.section("assets").items()
    named = {name: each for name, each in assets if isinstance(each, dict) and "preset" in each}
    if not named:
        return {}
    given = document.data.get("presets", {})
    settings = document.validate(PresetSettings, given, ("presets",), scope)
    kept = document.validate(KeptPresets, document.data, (), scope)
    if settings is None or kept is None:
        return {}
    filled, presets = {}, table.shipped() | kept.preset_table
    for name, asset in named.items():
        try:
            filled[name] = _fill(asset, presets, settings, scope.currency)
        except InputError as error:
            if asset["preset"] != "":  # an empty key is refused where it is read
                document.refuse(("assets", name, "preset"), error.problems)
    return filled


def presets_in(document: Document) -> dict[str, Filled]:
    """By asset, for a document whose faults are reported elsewhere."""
    return fill_presets(document.changed({}), Scope(currency=str(document.data.get("currency"))))


def _fill(
    given: Mapping[str, Any],
    presets: Mapping[str, Preset],
    settings: PresetSettings,
    currency: str | None,
) -> Filled:
    name = given["preset"]
    if not isinstance(name, str):
        raise InputError("write one name here; `sizing-ga presets` lists them")
    preset = table.look_up(name, presets)
    if (kind := given.get("type", preset.type)) != preset.type:
        fitting = [each for each, of in presets.items() if of.type == kind]
        other = f", or use one of {', '.join(fitting)}" if fitting else ""
        raise InputError(f"'{name}' is of type {preset.type}, not {kind}; remove `type`{other}")
    try:
        figures = preset.at(settings.year, settings.estimate)
    except InputError as error:
        raise InputError(f"'{name}' {error}; change `presets.year`") from None
    if preset.type == "solar_thermal" and "yield" not in given:
        raise InputError(
            "it cannot know the site's sun; add a `yield`, such as a series with "
            "`model: collector_yield`"
        )
    asset = with_size_blocks(given, preset)
    costs = [f"{size}.{key}" for size in preset.sizes for key in _COST_KEYS]
    rivals = [*preset.figures, *costs, *_RIVAL_KEYS]
    own = {key: value for key in rivals if (value := _stated(asset, key)) is not None}
    factor, taken = None, {}
    for key, value in figures_taken(asset, preset, figures).items():
        figure = preset.figures.get(key)
        unit = figure.unit if figure else ""
        if figure and figure.is_money:
            factor = settings.money_factor(preset, currency)
            value, unit = value * factor, unit.replace(CURRENCY, currency or CURRENCY)
        taken[key] = as_quantity(value, unit)
        size, _, last = key.rpartition(".")
        (asset[size] if size else asset)[last] = taken[key]
    drop_free_upkeep(asset, preset)
    del asset["preset"]
    return Filled(name, preset, settings, {"type": preset.type, **asset}, taken, own, factor)


def _words(given: Any) -> str:
    return given if isinstance(given, str) else "(see the case)"


def _stated(asset: Mapping[str, Any], key: str) -> Any:
    size, _, last = key.rpartition(".")
    block = asset.get(size) if size else asset
    return block.get(last) if isinstance(block, Mapping) else None


def written_out(document: Document) -> dict[str, Any]:
    """The document's data, with all that presets and their defaults supply."""
    if not (filled := presets_in(document)):
        return document.data
    settings = next(iter(filled.values())).settings
    chosen = {"year": str(settings.year), "estimate": settings.estimate}
    assets = {name: {**each.keys, "preset": each.name} for name, each in filled.items()}
    return document.data | {
        "presets": chosen | document.section("presets"),
        "assets": document.section("assets") | assets,
    }


def table_in_use(document: Document) -> dict[str, Any]:
    """The `preset_table` that gives the same figures whatever a later release ships.

    It holds every year and estimate of the presets in use, so that a saved case can be varied.
    """
    used = presets_in(document).values()
    return as_text({each.name: each.preset.model_dump(exclude_defaults=True) for each in used})
