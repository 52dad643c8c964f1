"""The built-in example and the templates: real weather, standard loads and a generated price."""

import os
from importlib import resources
from pathlib import Path

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import suggest
from sizing_ga.files import check_writable_folder, write_atomically

__all__ = ["write_example"]

TEMPLATES = {
    "town": "case.yaml",
    "short": "short.yaml",
    "village": "village.yaml",
    "works": "works.yaml",
    "two-networks": "two-networks.yaml",
}


def write_example(folder: str | os.PathLike[str], template: str = "town") -> Path:
    """Write the commented `case.yaml` and its `series.csv`, and give the path of the first."""
    from sizing_ga.example.template_series import series_of

    if template not in TEMPLATES:
        raise InputError(f"unknown template '{template}'; {suggest(template, TEMPLATES)}")
    folder = Path(folder)
    check_writable_folder(folder)
    case, series = folder / "case.yaml", folder / "series.csv"
    if taken := [path for path in (case, series) if os.path.lexists(path)]:
        raise InputError(f"{path}: exists already; choose another folder" for path in taken)
    table = series_of(template)
    write_atomically(series, table.to_csv(date_format="%Y-%m-%dT%H:%M+01:00", lineterminator="\n"))
    write_atomically(case, (resources.files(__name__) / TEMPLATES[template]).read_bytes())
    return case
