"""The files of a network's result."""

import os
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry import mapping

from sizing_ga.errors import InputError
from sizing_ga.files import check_output, check_writable_file, csv_text, json_text, write_atomically
from sizing_ga.network.layers import METRES, collection
from sizing_ga.network.run import NetworkRun
from sizing_ga.report.network_plots import map_image, pressure_image


def save_run(run: NetworkRun, folder: Path, *, overwrite: bool) -> Path:
    texts = {
        "network.json": json_text(run.to_dict()),
        "pipes.csv": csv_text(run.pipes),
        "connections.csv": csv_text(run.network.buildings),
        "hourly.csv": csv_text(run.hourly),
        "pressure.csv": csv_text(run.worst_path),
        "pipes.geojson": _geojson(run),
    }
    files = {folder / name: text.encode() for name, text in texts.items()}
    files[folder / "map.png"] = map_image(run.network)
    files[folder / "pressure.png"] = pressure_image(run)
    for path in files:
        check_writable_file(path)
    changed = [p for p, new in files.items() if os.path.exists(p) and p.read_bytes() != new]
    for path in changed:
        check_output(path, run.network._inputs)
    taken = [path.name for path in changed]
    if taken and not overwrite:
        raise InputError(
            f"{folder}: holds another {', '.join(taken)}; choose a new folder, or pass --overwrite"
        )
    for path, content in files.items():
        write_atomically(path, content)
    return folder


def _geojson(run: NetworkRun) -> str:
    """In degrees, unless the map was in metres on an unnamed grid. It reads back as a layout."""
    site = run.network._site
    lines = np.array([shapely.LineString(each.path) for each in run.network._tree.trenches])
    rows = run.pipes.rename_axis("id").reset_index().to_dict("records")
    features = [
        {"type": "Feature", "properties": row, "geometry": mapping(line)}
        for row, line in zip(rows, site.on_earth(lines), strict=True)
    ]
    return collection(features, None if site.plane else METRES)
