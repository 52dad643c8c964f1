"""JSON and CSV that keep every digit, and keep text as text."""

import csv
import io
import json
import math
import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sizing_ga.errors import InputError
from sizing_ga.files.writing import read_text

# A spreadsheet runs a cell that starts like this. Leading apostrophes count too, so that the
# one we add can be told from the user's own.
_FORMULA = re.compile(r"'*[\s=+\-@]")
_MOST_PROBLEMS = 20


def json_text(content: Any) -> str:
    """Strict JSON, in which NaN and infinity are null."""
    return json.dumps(_plain(content), indent=2, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _from_text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell.strip()


def csv_text(table: pd.DataFrame, *, header: bool = True) -> str:
    """The table and its index, with every digit of each float, and no cell that is a formula."""
    flat = table.reset_index(allow_duplicates=True)
    flat = flat.apply(lambda cells: cells.map(_as_text) if cells.dtype.kind == "O" else cells)
    write = partial(
        flat.rename(columns=_as_text).to_csv, index=False, header=header, lineterminator="\n"
    )
    text = write()
    # Minimal quoting can let a carriage return in a name break the row.
    return write(quoting=csv.QUOTE_NONNUMERIC) if "\r" in text else text


def read_designs(path: Path) -> pd.DataFrame:
    """A CSV of numbers, exactly as written. A `design` or unnamed first column labels the rows."""
    reader = csv.reader(io.StringIO(read_text(path), newline=""), strict=True)
    try:
        lines = [(reader.line_num, cells) for cells in reader if cells]
    except csv.Error as error:
        raise InputError(f"{path}:{reader.line_num}: {error}; save the table as CSV") from error
    if len(lines) < 2:
        raise InputError(f"{path}: has no designs; give a row of size names, then a row per design")
    (top, header), *rows = lines
    names = [_from_text(cell) for cell in header]
    if len(names) == 1 and re.search("[;\t]", names[0]):
        raise InputError(f"{path}:{top}: separate columns with commas, and decimals with points")
    names[0] = names[0] or "design"
    problems = [
        f"{path}:{top}: column {name!r} appears more than once; keep one"
        for name in dict.fromkeys(names)
        if names.count(name) > 1
    ]
    labels: list[str] = []
    numbers: list[list[float]] = []
    for line, cells in rows:
        if len(cells) != len(names):
            problems.append(f"{path}:{line}: has {len(cells)} cells; give {len(names)}, as on top")
            continue
        row = dict(zip(names, cells, strict=True))
        labels.append(_from_text(row.pop("design", str(len(labels)))))
        numbers.append([_number(cell) for cell in row.values()])
        problems += [
            f"{path}:{line}: {name} is {cell!r}; give a finite number, without a unit"
            for (name, cell), number in zip(row.items(), numbers[-1], strict=True)
            if not math.isfinite(number)
        ]
    if (more := len(problems) - _MOST_PROBLEMS) > 0:
        problems[_MOST_PROBLEMS:] = [f"{path}: and {more} more problems"]
    if problems:
        raise InputError(problems)
    numbered = all(re.fullmatch("0|[1-9][0-9]{0,17}", label) for label in labels)
    index = pd.Index([int(label) if numbered else label for label in labels], name="design")
    return pd.DataFrame(numbers, index=index, columns=[n for n in names if n != "design"])


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan
