"""A copy of a case that needs no other file, and loads to the same arrays."""

import io
import os
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from ruamel.yaml import YAML

from sizing_ga.case.model import Case
from sizing_ga.case.networks import map_copies
from sizing_ga.case.preset_assets import table_in_use
from sizing_ga.errors import InputError
from sizing_ga.files import check_writable_folder, write_atomically
from sizing_ga.series.header_units import currency_in, split_unit

_CASE, _SERIES = "case.yaml", "series.csv"
_KEPT = "preset_table"
_BANNER = "# A snapshot written by sizing-ga. Its series are in base units.\n"
_NO_STUDY = "# The `study` block is left out: it changes series, and needs the original files.\n"


def write_snapshot(case: Case, folder: str | os.PathLike[str]) -> Path:
    """Write `case.yaml`, `series.csv` and any maps, and give the path of the first.

    Files of those names are never replaced by different ones.
    """
    folder = Path(folder)
    check_writable_folder(folder)
    headers = {
        # Any other name might break the CSV file, or run as a formula in a spreadsheet.
        name: name if _is_plain(name) else f"series {number}"
        for number, name in enumerate(case.series_units, 1)
    }
    assets, maps = map_copies(case._document)
    files = {
        **{folder / name: text.encode() for name, text in maps.items()},
        folder / _SERIES: _series_text(case, headers).encode(),
        folder / _CASE: _case_text(case, headers, assets).encode(),
    }
    taken = [
        f"{path}: exists already; choose another folder"
        for path, content in files.items()
        if os.path.lexists(path) and not (path.is_file() and path.read_bytes() == content)
    ]
    if taken:
        raise InputError(taken)
    for path, content in files.items():
        write_atomically(path, content)
    return folder / _CASE


def _is_plain(name: str) -> bool:
    """Whether the name, as a header, would claim no unit that the values are no longer in."""
    return name.isidentifier() and name != "time" and not (split_unit(name)[1] or currency_in(name))


def _series_text(case: Case, headers: dict[str, str]) -> str:
    rows = case.series[list(headers)].to_numpy().tolist()
    lines = [",".join(["time", *headers.values()])]
    lines += [
        ",".join([stamp, *map(repr, row)])
        for stamp, row in zip(case._axis.stamps(), rows, strict=True)
    ]
    return "\n".join(lines) + "\n"


def _case_text(case: Case, headers: dict[str, str], assets: dict[str, Any]) -> str:
    zone = case._axis.time.tz
    series = {}
    for name, header in headers.items():
        series[name] = {"file": _SERIES, "column": header}
        if case.series_units[name]:
            series[name]["unit"] = case.series_units[name]
        if name in case._sources.scheduled:
            series[name]["scheduled"] = "true"
        if isinstance(zone, ZoneInfo):
            series[name]["timezone"] = zone.key
    yaml, text = YAML(), io.StringIO()
    yaml.width = 4096
    data = {k: v for k, v in case._document.data.items() if k not in ("period", "step", _KEPT)}
    banner = _BANNER
    if _changes_series(data.get("study")):
        del data["study"]
        banner += _NO_STUDY
    yaml.dump({"format": None, "name": case.name, **data, "series": series, "assets": assets}, text)
    if kept := case._document.section(_KEPT) | table_in_use(case._document):
        text.write(
            "# The presets as they were published. They stand in for those of any release.\n"
        )
        compact = YAML()
        compact.width, compact.default_flow_style = yaml.width, None  # a line for a row of years
        compact.dump({_KEPT: kept}, text)
    return banner + text.getvalue()


def _changes_series(block: Any) -> bool:
    """Whether a study has a path into the series, which a snapshot holds scaled and cut already."""
    return isinstance(block, dict) and any(
        str(key).split(".")[0] in ("series", "period", "step") or _changes_series(inner)
        for key, inner in block.items()
    )
