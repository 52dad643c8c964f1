"""A file as rows of text: delimited text, a workbook's sheet or a Parquet table."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import suggest
from sizing_ga.series.limits import MOST_BYTES, MOST_CELLS, MOST_ROWS
from sizing_ga.series.text import decode, read_bytes, unpack

Row = tuple[str, ...]  # the garbage collector passes over tuples of text, but rescans lists
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_QUOTED = re.compile(r'"[^"]*"')
_ONE_NUMBER = re.compile(r"\s*[-+]?\d{1,3}(?:[. ]\d{3})*(?:,\d+)?\s*|\s*[-+]?\d+(?:,\d+)?\s*")
_BLANKS = re.compile(r"(?<=\S)\s+(?=\S)(?!\d\d?:\d\d|[(\[])")  # but not before a time or a unit
_THREE_DECIMALS = re.compile(r"-?\d{1,3}\.\d{3}")


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows that are not blank, with the line that each starts on."""

    source: str
    sha256: str
    cells: list[Row]
    lines: list[int]
    separator: str | None
    notes: tuple[str, ...]


def read_rows(
    path: Path, *, member: str | None = None, sheet: str | None = None, encoding: str | None = None
) -> Rows:
    content, sha256 = read_bytes(path)
    content, source, is_workbook = unpack(content, str(path), member)
    separator = None
    if sheet is not None and not is_workbook:
        raise InputError(f"{source}: is no workbook; remove `sheet`")
    if is_workbook:
        numbered, note = _sheet(content, source, sheet)
    elif content.startswith(b"PAR1"):
        numbered, note = _parquet(content, source), "Parquet"
    else:
        text, assumed = decode(content, source, encoding)
        _check_size(max(text.count("\n"), text.count("\r")), 0, source)
        _check_size(0, max(map(text.count, _SEPARATORS)), source)
        separator = _separator(text)
        numbered = _split(text, separator, source)
        note = f"text with {_SEPARATORS.get(separator, 'spaces')}" if separator else "one column"
        note += ", taken to be Windows-1252" * assumed
    cells, lines = [], []
    for line, row in numbered:
        if (row and row[0].strip()) or "".join(row).strip():
            cells.append(tuple(row))
            lines.append(line)
    return Rows(source, sha256, cells, lines, separator, (note,))


def _check_size(rows: int, cells: int, source: str) -> None:
    if rows > MOST_ROWS or cells > MOST_CELLS:
        limit = f"{MOST_ROWS:,} rows or {MOST_CELLS:,} cells"
        raise InputError(f"{source}: is over the limit of {limit}; save less in it")


def _separator(text: str) -> str:
    """The mark that most rows of figures hold; "" for a single column."""
    middle = len(text) // 2
    lines = text.splitlines() if middle < 20_000 else text[middle:][:20_000].splitlines()[1:-1]
    lines = [_QUOTED.sub("0", line).strip(" ") for line in lines]
    sample = [line for line in lines if re.search(r"(?:^|[\s,;|])[-+]?\d", line)] or lines
    sample = [line for line in sample if re.match(r"[-+]?\d", line)] or sample
    for mark in "\t;|":
        if sum(mark in line.strip("\t") for line in sample) > len(sample) / 2:
            return mark
    if all(_ONE_NUMBER.fullmatch(line) for line in sample):
        first = _QUOTED.sub("", text[:2000].strip().splitlines()[0]) if text.strip() else ""
        leads = [line.partition(",")[0] for line in sample]
        counts = len(leads) > 2 and all(lead.isdecimal() for lead in leads)
        counts = counts and all(int(a) == int(leads[0]) + k for k, a in enumerate(leads))
        if not counts and ("," not in first or _ONE_NUMBER.fullmatch(first)):
            return ""
    if sum("," in line for line in sample) > len(sample) / 2:
        return ","
    return " " if sum(bool(_BLANKS.search(line)) for line in sample) > len(sample) / 2 else ","


def _split(text: str, separator: str, source: str) -> Iterable[tuple[int, list[str]]]:
    stream = io.StringIO(text, newline="")
    if separator in ("", " "):
        for line, row in enumerate(stream, 1):
            cells = _BLANKS.split(row.strip().lstrip("#").strip()) if separator else [row.strip()]
            yield line, [cell.strip('"') for cell in cells]
        return
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for fields in reader:
            # A title may span lines, but a cell that swallows rows of figures is an open quote.
            if reader.line_num > line and re.search(r"[\r\n]\d.*\d", "".join(fields)):
                raise csv.Error("a quote stays open")
            yield line, fields
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}:{line}: not valid CSV ({error}); close every quote") from None


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        text = str(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else repr(cell)
        # A fourth decimal shows that this point is no thousands mark.
        return text + "0" if _THREE_DECIMALS.fullmatch(text) else text
    if isinstance(cell, datetime):
        # Spreadsheets hold times as fractions of a day, which miss the second.
        return (cell + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return "" if cell is None else str(cell)


def _sheet(
    content: bytes, source: str, name: str | None
) -> tuple[Iterable[tuple[int, list[str]]], str]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _check_extent(content, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        wanted = [n for n in book.sheet_names if name is None or n.lower() == name.lower()]
        sheets = {n: book.get_sheet_by_name(n) for n in wanted}
        if len(sheets) > 1:
            # A cover or a page of notes is short beside a series.
            tallest = max(each.height for each in sheets.values())
            sheets = {n: each for n, each in sheets.items() if each.height > min(tallest / 2, 95)}
        if len(sheets) != 1:
            fault = "has no one sheet of data" if name is None else f"has no sheet '{name}'"
            cure = suggest(name or "", book.sheet_names)
            raise InputError(f"{source}: {fault}; as `sheet`, {cure}")
        [(title, sheet)] = sheets.items()
        rows = sheet.to_python(skip_empty_area=False)
    except (CalamineError, zipfile.BadZipFile, OSError) as error:
        raise InputError(f"{source}: not a readable workbook ({error}); save it again") from None
    return enumerate(([_as_text(cell) for cell in row] for row in rows), 1), f"sheet '{title}'"


def _check_extent(content: bytes, source: str) -> None:
    """A sheet is read as a full rectangle, so one stray cell far out can fill the memory."""
    if not content.startswith(b"PK"):
        return
    archive = zipfile.ZipFile(io.BytesIO(content))
    for name in archive.namelist():
        if name.startswith("xl/worksheets/"):
            with archive.open(name) as file:
                found = re.search(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"', file.read(4000))
            if found:
                width = sum((c - 64) * 26**k for k, c in enumerate(reversed(found[1])))
                _check_size(0, width * int(found[2]), source)


def _parquet(content: bytes, source: str) -> Iterable[tuple[int, list[str]]]:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        cure = "run `pip install sizing-ga[parquet]`"
        raise InputError(f"{source}: reading Parquet needs pyarrow; {cure}") from None
    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
        about = file.metadata
        _check_size(about.num_rows, about.num_rows * about.num_columns, source)
        if (
            sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups))
            > MOST_BYTES
        ):
            raise InputError(f"{source}: unpacks to over {MOST_BYTES / 1e6:g} MB; save less in it")
        table = file.read()
        columns = [[_as_text(cell) for cell in column.to_pylist()] for column in table.columns]
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(f"{source}: not readable Parquet ({error}); save it again") from None
    return enumerate([table.column_names, *map(list, zip(*columns, strict=True))])
