"""Buildings, streets or pipes, as read from GeoJSON or from a table."""

import json
import math
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import mapping, shape

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import first_few
from sizing_ga.series.numbers import MISSING, AmbiguousMark, evident_mark, parse_numbers
from sizing_ga.series.rows import Rows, read_rows
from sizing_ga.series.text import decode, read_bytes

DEGREES, METRES = "EPSG:4326", "metres"
Source = str | os.PathLike[str] | pd.DataFrame

_FIGURES = ("annual_mwh", "peak_kw", "diameter_mm")
_SHAPES = {
    ("x", "y"): METRES,
    ("lon", "lat"): DEGREES,
    ("x1", "y1", "x2", "y2"): METRES,
    ("lon1", "lat1", "lon2", "lat2"): DEGREES,
    ("wkt",): None,
}
_KEYS = {key.replace("_", ""): key for key in (*_FIGURES, "id", "name", "ground")}
_KEYS |= {key: key for keys in _SHAPES for key in keys}
_KEYS |= {"longitude": "lon", "lng": "lon", "long": "lon", "latitude": "lat", "geometry": "wkt"}
_KEYS |= {"xm": "x", "ym": "y"}
_BAD_SHAPE = (ShapelyError, ValueError, TypeError, KeyError, AttributeError, IndexError)


@dataclass(frozen=True)
class Feature:
    place: str  # the file, the line or number, and the name: what a message starts with
    name: str
    shape: Any
    figures: Mapping[str, float]
    ground: str | None


@dataclass(frozen=True, eq=False)
class Layer:
    """`crs` is an EPSG code, `METRES` on an unnamed grid, or None if the file does not say."""

    source: str
    sha256: str
    crs: str | None
    features: tuple[Feature, ...]
    code_page: bool = False  # it was no Unicode, and was taken to be Windows-1252

    def as_geojson(self) -> str:
        """Text that reads back to the same layer."""
        features = [
            {
                "type": "Feature",
                "properties": {"id": each.name, "ground": each.ground, **each.figures},
                "geometry": mapping(each.shape),
            }
            for each in self.features
        ]
        return collection(features, self.crs)


def collection(features: list[dict[str, Any]], crs: str | None) -> str:
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", **named, "features": features}) + "\n"


def read_layer(source: Source, title: str) -> Layer:
    if isinstance(source, pd.DataFrame):
        named = source if isinstance(source.index, pd.RangeIndex) else source.reset_index()
        header = [str(column) for column in named.columns]
        if named is not source and not {"id", "name"} & set(map(_key, header)):
            header[0] = "id"
        body = [tuple(map(str, row)) for row in named.itertuples(index=False)]
        lines = list(range(len(body) + 1))
        return _from_rows(Rows(title, "", [tuple(header), *body], lines, ",", ()))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{title}: give the path of a GeoJSON or CSV file, or a DataFrame")
    path = Path(source)
    content, sha256 = read_bytes(path)
    opening = content[:400].translate(None, b"\0\xef\xbb\xbf\xff\xfe").lstrip()
    if opening.startswith(b"{") or path.suffix.lower() in (".geojson", ".json"):
        text, assumed = decode(content, str(path))
        return replace(_from_geojson(text, str(path), sha256), code_page=assumed)
    return _from_rows(read_rows(path))


def _key(name: str) -> str | None:
    return _KEYS.get(re.sub(r"[\W_]+", "", name.casefold()))


def _from_geojson(text: str, source: str, sha256: str) -> Layer:
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        line, fault = getattr(error, "lineno", 1), getattr(error, "msg", "it cannot be read")
        raise InputError(f"{source}:{line}: not valid JSON ({fault}); export it again") from None
    listed = data.get("features", [data]) if isinstance(data, dict) else None
    if not isinstance(listed, list) or not listed:
        raise InputError(f"{source}:1: has no features; give a GeoJSON FeatureCollection")
    features, problems = [], []
    for number, entry in enumerate(listed, 1):
        entry = entry if isinstance(entry, dict) else {}
        given = entry.get("properties")
        pairs = given.items() if isinstance(given, dict) else ()
        known = [(key, v) for name, v in pairs if (key := _key(name)) and v not in (None, "")]
        values = dict(known)
        name = str(values.get("id", values.get("name", entry.get("id", number)))).strip()
        place = f"{source}: feature {number}" + f" ('{name}')" * (name != str(number))
        if len(values) < len(known):
            problems.append(f"{place}: has a property in two spellings; keep one")
        figures = {key: _json_number(values[key]) for key in _FIGURES if key in values}
        problems += [
            f"{place}: {key} is {values[key]!r}; give a number without quotes or a unit"
            for key, value in figures.items()
            if not math.isfinite(value)
        ]
        try:
            geometry = _checked(shape(entry["geometry"]))
        except _BAD_SHAPE:
            problems.append(f"{place}: has no valid geometry; give it one, or remove it")
            continue
        ground = str(values["ground"]) if "ground" in values else None
        features.append(Feature(place, name, geometry, figures, ground))
    if problems:
        raise InputError(first_few(problems))
    return Layer(source, sha256, _named_crs(data.get("crs"), source), tuple(features))


def _json_number(value: Any) -> float:
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _checked(geometry: Any) -> Any:
    points = shapely.get_coordinates(geometry)
    if not len(points) or not (abs(points) < 1e9).all():
        raise ValueError
    return shapely.force_2d(geometry)


def _named_crs(member: Any, source: str) -> str | None:
    if member is None:
        return None
    text = json.dumps(member)
    if "CRS84" in text.upper():
        return DEGREES
    if f'"{METRES}"' in text:
        return METRES
    if code := re.search(r"(?i)EPSG.*?(\d{4,6})\b", text):
        return f"EPSG:{code[1]}"
    raise InputError(f"{source}: its `crs` names no EPSG code; export it in EPSG:4326")


def _from_rows(file: Rows) -> Layer:
    top, columns, keys = _header(file)
    header, source = file.cells[top], file.source
    body = [
        (line, [cell.strip() for cell in row] + [""] * (len(header) - len(row)))
        for line, row in zip(file.lines[top + 1 :], file.cells[top + 1 :], strict=True)
        if row != header and not (row[0].startswith("#") and not "".join(row[1:]).strip())
    ]
    if not body:
        raise InputError(f"{source}:{file.lines[top]}: has no rows below the header; add some")
    ragged = [
        f"{source}:{line}: {len(row)} cells under a header of {len(header)}; give one cell per "
        "column, and quote those that hold the separator"
        for line, row in body
        if "".join(row[len(header) :])
    ]
    if ragged:
        raise InputError(first_few(ragged))
    cells = {key: [row[at] for _, row in body] for key, at in columns.items()}
    numeric = [key for key in (*keys, *_FIGURES) if key in cells and key != "wkt"]
    numbers = dict(_numbers(file, {key: cells[key] for key in numeric}, [n for n, _ in body]))
    features, problems = [], []
    for row, (line, _) in enumerate(body):
        label = next((cells[k][row] for k in ("id", "name") if k in cells and cells[k][row]), "")
        place = f"{source}:{line}" + f" ('{label}')" * bool(label)
        values = {key: float(numbers[key][row]) for key in numeric}
        if faulty := [k for k, v in values.items() if math.isinf(v) or (k in keys and v != v)]:
            problems += [f"{place}: {k} is {cells[k][row]!r}; give a number" for k in faulty]
            continue
        try:
            geometry = _checked(_shape(keys, values, cells.get("wkt", []), row))
        except _BAD_SHAPE:
            problems.append(f"{place}: has no valid geometry; give it one, or remove the row")
            continue
        figures = {k: values[k] for k in _FIGURES if not math.isnan(values.get(k, math.nan))}
        ground = cells["ground"][row] if "ground" in cells else ""
        known = None if ground.lower() in MISSING else ground
        features.append(Feature(place, label or str(row + 1), geometry, figures, known))
    if not problems and _ends_in_a_total(features):
        problems.append(f"{features[-1].place}: is the total of the rows above; remove it")
    if problems:
        raise InputError(first_few(problems))
    code_page = any("1252" in note for note in file.notes)
    return Layer(source, file.sha256, _SHAPES[keys], tuple(features), code_page)


def _ends_in_a_total(features: list[Feature]) -> bool:
    """Whether the last row's demand is the others' sum, under a label that says so."""
    *others, last = (each.figures.get("annual_mwh", 0.0) for each in features)
    labelled = re.search(r"(?i)\b(?:tota+l|sum|summe|gesamt|i alt)\b", features[-1].name)
    return bool(labelled and others) and math.isclose(sum(others), last, rel_tol=1e-3)


def _shape(keys: tuple[str, ...], values: dict[str, float], texts: list[str], row: int) -> Any:
    if keys == ("wkt",):
        return shapely.from_wkt(texts[row])
    at = [values[key] for key in keys]
    return shapely.Point(at) if len(at) == 2 else shapely.LineString([at[:2], at[2:]])


def _header(file: Rows) -> tuple[int, dict[str, int], tuple[str, ...]]:
    """The first row that names coordinates. Every row below it must be a feature."""
    for top, row in enumerate(file.cells[:50]):
        found = [(key, at) for at, cell in enumerate(row) if (key := _key(cell))]
        columns = dict(found)
        if keys := next((keys for keys in _SHAPES if set(keys) <= set(columns)), None):
            if twice := [key for key, at in found if columns[key] != at]:
                fault = f"two columns give {twice[0]}; keep one"
                raise InputError(f"{file.source}:{file.lines[top]}: {fault}")
            return top, columns, keys
    raise InputError(
        f"{file.source}:1: no header names the coordinates; give the columns x and y in metres, "
        "lon and lat in degrees, x1, y1, x2 and y2 for lines, or wkt"
    )


def _numbers(
    file: Rows, cells: dict[str, list[str]], lines: list[int]
) -> Iterator[tuple[str, Any]]:
    mark = evident_mark(cell for column in cells.values() for cell in column)

    def elsewhere(cell: str) -> str | None:
        return mark or ("." if "." in cell and file.separator in (",", None) else None)

    for key, column in cells.items():
        # No degree has thousands, so its one mark is the decimal mark.
        in_degrees = key.startswith(("lon", "lat"))
        own = ("," if "," in "".join(column) else ".") if in_degrees else None
        try:
            yield key, parse_numbers(column, own, elsewhere)[0]
        except AmbiguousMark as doubt:
            raise InputError(
                f"{file.source}:{lines[doubt.row]}: {key} is {column[doubt.row]!r}, which reads "
                "as a decimal and as thousands; write it with another number of decimals"
            ) from None
