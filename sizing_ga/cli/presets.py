"""`presets`, and what `check` says of the presets that a case uses."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from sizing_ga.cli.terminal import Answer, Rows
from sizing_ga.errors import InputError
from sizing_ga.presets.table import CURRENCY, Estimate, Preset, as_quantity, look_up, shipped

if TYPE_CHECKING:
    from sizing_ga.case.preset_assets import Filled


def run_presets(name: str | None, year: int, estimate: Estimate) -> Answer:
    presets = shipped() if name is None else {name: look_up(name, shipped())}
    firsts, lasts = zip(*(each.years for each in presets.values()), strict=True)
    if not max(firsts) <= year <= min(lasts):
        raise InputError(f"--year: give one from {max(firsts)} to {min(lasts)}")
    listed = [_entry(each, preset, year, estimate) for each, preset in presets.items()]
    content = {"year": year, "estimate": estimate, "presets": listed}
    terms = f"{estimate.capitalize()} estimates for {year}, in {CURRENCY}"
    if name is not None:
        preset, figures = presets[name], listed[0]["figures"].items()
        about = f"{name} (type {preset.type}): {preset.title}. {preset.note}".rstrip()
        rows = [["Key", "Value"], *([key, as_quantity(**of)] for key, of in figures)]
        source = f"{terms} of {preset.price_year}.\nSource: {preset.source}"
        return Answer(content, [about, rows, source])
    rows = [["Preset", "Type", "For", "Size", "Capex", "Prices of", "Lifetime"]]
    for each, preset in zip(listed, presets.values(), strict=True):
        size, figures = preset.sizes[0], each["figures"]
        capex = figures[f"{size}.capex"]
        more = " + power" * (len(preset.sizes) > 1)
        rows.append(
            [
                *(each["name"], preset.type, preset.title, size),
                f"{capex['value']:,.0f} {capex['unit']}{more}",
                *(str(preset.price_year), as_quantity(**figures["lifetime"])),
            ]
        )
    credit = "; ".join(dict.fromkeys(f"{of.publisher}, {of.licence}" for of in presets.values()))
    advice = "Write `preset: NAME` on an asset. `sizing-ga presets NAME` shows all its figures."
    return Answer(content, [rows, f"{terms}. Source: {credit}.\n{advice}"])


def _entry(name: str, preset: Preset, year: int, estimate: Estimate) -> dict[str, Any]:
    figures = {
        key: {"value": float(f"{value:.6g}"), "unit": preset.figures[key].unit}
        for key, value in preset.at(year, estimate).items()
    }
    return {
        "name": name,
        **preset.model_dump(exclude={"figures"}),
        "currency": CURRENCY,
        "years": preset.years,
        "figures": figures,
    }


def provenance(filled: Mapping[str, "Filled"]) -> tuple[dict[str, Any], list[str | Rows]]:
    """Which figures of each asset came from where, for --json and for the terminal."""
    content = {
        asset: {
            "preset": each.name,
            **each.preset.model_dump(exclude={"figures"}),
            "year": each.settings.year,
            "estimate": each.settings.estimate,
            "money_factor": each.money_factor,
            "from_preset": each.taken,
            "from_case": each.own,
        }
        for asset, each in filled.items()
    }
    return content, [
        "\n".join([f"{asset}: preset {each.name}", *(f"  {a}: {b}" for a, b in each.account())])
        for asset, each in filled.items()
    ]
