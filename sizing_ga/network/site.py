"""The layers of a map on one plane in metres, checked for what cannot be meant."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import first_few
from sizing_ga.network.assumptions import ground_named
from sizing_ga.network.layers import DEGREES, METRES, Feature, Layer
from sizing_ga.system import Array

_FARTHEST = 50_000.0  # m from the middle of the buildings
_STRAY = 5_000.0  # m; nearer than this, nothing is taken for swapped or astray
_SMALLEST = 1.0  # m across the whole site
_MOST_MWH = 1e6


@dataclass(frozen=True, eq=False)
class Site:
    """Shapes are in metres. `plane` is the projection that they are on, if one is known."""

    plant: Array
    buildings: tuple[Feature, ...]
    lines: tuple[Feature, ...]
    plane: str | None

    def on_earth(self, geometry: Any) -> Any:
        return geometry if self.plane is None else _moved(geometry, self.plane, DEGREES)


def read_plant(given: Any) -> Array:
    try:
        x, y = map(float, given.split(",") if isinstance(given, str) else given)
    except (TypeError, ValueError):
        x = y = math.nan
    if not (abs(x) < 1e9 and abs(y) < 1e9):
        raise InputError(
            f"plant: is {given!r}; give X,Y in the buildings' coordinates, longitude first"
        )
    return np.array([x, y])


def make_site(buildings: Layer, lines: Layer | None, plant: Array, coordinates: str | None) -> Site:
    if coordinates not in (None, "degrees", METRES):
        raise InputError(f"coordinates: is {coordinates!r}; give degrees or metres")
    problems = first_few(list(_building_faults(buildings)))
    problems += first_few(list(_line_faults(lines))) if lines else []
    if problems:
        raise InputError(problems)
    own, other = _systems(buildings, lines, coordinates)
    points = [replace(each, shape=each.shape.centroid) for each in buildings.features]
    groups = [(points, own), ([Feature("plant", "", shapely.Point(plant), {}, None)], own)]
    groups.append((list(lines.features) if lines else [], other))
    plane = None if own == METRES else _plane(points, own)
    placed = [_on_plane([each.shape for each in group], crs, plane) for group, crs in groups]
    middle = _middle(placed[0])
    for (group, crs), shapes in zip(groups, placed, strict=True):
        problems += first_few(list(_strays(group, shapes, crs, plane, middle)))
    if problems:
        raise InputError(problems)
    if np.ptp(shapely.get_coordinates([*placed[0], *placed[1]]), axis=0).max() < _SMALLEST:
        raise InputError(
            f"{points[0].place}: it, the plant and all other buildings lie within a metre; if "
            "these are degrees, name the columns lon and lat, or set `coordinates` to degrees"
        )
    houses, _, routes = (
        tuple(
            replace(each, shape=shape, ground=each.ground and ground_named(each.ground))
            for each, shape in zip(group, shapes, strict=True)
        )
        for (group, _), shapes in zip(groups, placed, strict=True)
    )
    return Site(shapely.get_coordinates(placed[1])[0], houses, routes, plane)


def _building_faults(layer: Layer) -> Iterator[str]:
    seen: dict[str, str] = {}
    for each in layer.features:
        if each.shape.geom_type not in ("Point", "MultiPoint", "Polygon", "MultiPolygon"):
            yield f"{each.place}: is a {each.shape.geom_type}; give a point or an outline"
        if seen.setdefault(each.name, each.place) != each.place:
            yield f"{each.place}: {seen[each.name]} has this name too; give each its own `id`"
        mwh, peak = each.figures.get("annual_mwh", 0.0), each.figures.get("peak_kw", math.inf)
        if not 0 <= mwh <= _MOST_MWH:
            yield f"{each.place}: annual_mwh is {mwh:g}; give 0 to {_MOST_MWH:,.0f}, in MWh"
        elif peak * 8.784 < mwh:
            yield f"{each.place}: peak_kw {peak:g} cannot give {mwh:g} MWh a year; check both units"
        yield from _ground_faults(each)


def _line_faults(layer: Layer) -> Iterator[str]:
    for each in layer.features:
        if each.shape.geom_type not in ("LineString", "MultiLineString"):
            yield f"{each.place}: is a {each.shape.geom_type}; give a line, or remove it"
        if not 3 <= (diameter := each.figures.get("diameter_mm", 3.0)) <= 3000:
            yield f"{each.place}: diameter_mm is {diameter:g}; give 3 to 3000"
        yield from _ground_faults(each)


def _ground_faults(feature: Feature) -> Iterator[str]:
    try:
        ground_named(feature.ground or "park")
    except InputError as error:
        yield f"{feature.place}: {error}"


def _systems(buildings: Layer, lines: Layer | None, coordinates: str | None) -> tuple[str, str]:
    """The reference system of each layer. One in plain metres is on the other's grid."""
    own = _system(buildings, coordinates, None)
    other = _system(lines, coordinates, own) if lines else own
    if lines and (own == METRES) != (other == METRES):
        named = other if own == METRES else own
        if _crs(named, lines.source).is_geographic:
            raise InputError(
                f"{lines.features[0].place}: of this file and {buildings.source}, one is in "
                "degrees and one in metres; export both alike, or set `coordinates`"
            )
        return named, named
    return own, other


def _system(layer: Layer, coordinates: str | None, beside: str | None) -> str:
    if layer.crs not in (None, METRES, DEGREES):
        _crs(str(layer.crs), layer.source)
        return str(layer.crs)
    if coordinates:
        return METRES if coordinates == METRES else DEGREES
    if layer.crs:
        return layer.crs
    sizes = abs(shapely.get_coordinates([each.shape for each in layer.features])).max(axis=1)
    # Read as degrees, lines that are meant for a site in metres would span countries.
    bounds = shapely.total_bounds([each.shape for each in layer.features])
    wide = beside == METRES and (bounds[2:] - bounds[:2]).max() > 2
    return METRES if wide or np.median(sizes) > 180 else DEGREES


def _crs(name: str, source: str) -> Any:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return CRS(name)
    except CRSError:
        raise InputError(f"{source}: {name} is not known; export it in EPSG:4326") from None


def _moved(shapes: Any, source: str, target: str) -> Any:
    from pyproj import Transformer

    move = Transformer.from_crs(source, target, always_xy=True).transform
    # What is off the globe comes back infinite, and must stay a valid shape to be reported.
    return shapely.transform(
        shapes, lambda xy: np.nan_to_num(np.column_stack(move(*xy.T.tolist())), nan=1e9, posinf=1e9)
    )


def _middle(shapes: Any) -> Any:
    """The building nearest to the median, so that it is a real place whatever the strays."""
    points = shapely.get_coordinates(shapes)
    return shapely.Point(points[np.hypot(*(points - np.median(points, axis=0)).T).argmin()])


def _plane(points: Sequence[Feature], crs: str) -> str:
    """A projection that keeps lengths around the site, which a map's own grid may not."""
    middle = _moved(_middle([each.shape for each in points]), crs, DEGREES)
    if abs(middle.y) > 85 or abs(middle.x) > 180:
        raise InputError(
            f"{points[0].place}: the buildings lie around longitude {middle.x:g} and latitude "
            f"{middle.y:g}; if these are swapped, put longitude first, and if they are metres, "
            "set `coordinates` to metres"
        )
    return f"+proj=aeqd +lon_0={middle.x!r} +lat_0={middle.y!r} +datum=WGS84"


def _on_plane(shapes: Sequence[Any], crs: str, plane: str | None) -> Any:
    array = np.array(shapes, dtype=object)
    return array if plane is None or not len(array) else _moved(array, crs, plane)


def _strays(
    group: Sequence[Feature], shapes: Any, crs: str, plane: str | None, middle: Any
) -> Iterator[str]:
    reach = [np.hypot(*(shapely.get_coordinates(s) - middle.coords[0]).T).max() for s in shapes]
    far = [(each, metres) for each, metres in zip(group, reach, strict=True) if metres > _STRAY]
    flipped = [shapely.transform(each.shape, lambda xy: xy[:, ::-1]) for each, _ in far]
    for (each, metres), other in zip(far, _on_plane(flipped, crs, plane), strict=True):
        where = f"{metres / 1000:,.0f} km from the buildings" if metres < 1e8 else "off the globe"
        if other.distance(middle) < min(metres / 20, _FARTHEST):
            yield f"{each.place}: lies {where}, as its coordinates are swapped; put x or lon first"
        elif metres > _FARTHEST:
            cure = ", or set `coordinates` to metres if they are no degrees" * (crs == DEGREES)
            yield f"{each.place}: lies {where}; correct its coordinates{cure}"
