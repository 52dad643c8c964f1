"""The table in a file: its header and body, told apart from titles and footers."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import first_few, suggest
from sizing_ga.series.dates import STAMP
from sizing_ga.series.header_units import is_unit, split_unit
from sizing_ga.series.numbers import MISSING, is_figure
from sizing_ga.series.rows import Row, Rows

_LISTED = 40


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of equal width. `around` holds the lines above and below them."""

    source: str
    sha256: str
    separator: str | None
    header: list[str]
    header_line: int
    rows: list[Row]
    lines: list[int]
    around: list[Row]
    notes: tuple[str, ...]

    def place(self, row: int) -> str:
        return f"{self.source}:{self.lines[row]}"

    def cells(self, position: int) -> list[str]:
        return [row[position].strip() for row in self.rows]

    def listing(self) -> str:
        names = [f"'{name}'" if name else str(k) for k, name in enumerate(self.header, 1)]
        return "the columns are " + ", ".join(names[:_LISTED]) + ", ..." * (len(names) > _LISTED)

    def position(self, column: str) -> int:
        """The one column of this name, with case, spaces and then a trailing unit set aside."""
        place = f"{self.source}:{self.header_line}"
        forms: list[Callable[[str], str]] = [
            str,
            plain_name,
            lambda n: plain_name(split_unit(n)[0]),
        ]
        for form in forms:
            # A unit in the name asked for must match too.
            wanted = column if form is str else plain_name(column)
            found = [k for k, name in enumerate(self.header) if wanted and form(name) == wanted]
            if len(found) == 1:
                return found[0]
            if found:
                which = " or ".join(f"{k + 1} ('{self.header[k]}')" for k in found)
                raise InputError(
                    f"{place}: several columns fit '{column}'; give the number {which}"
                )
        if column.isdecimal() and 1 <= int(column) <= len(self.header):
            return int(column) - 1
        near = suggest(column, filter(None, self.header))
        hint = f"{near[:-1]}? Else " if near.startswith("did") else ""
        raise InputError(f"{place}: no column '{column}'; {hint}{self.listing()}")

    def where(self, wanted: Mapping[str, str]) -> "Table":
        """The rows whose cells equal the wanted text, in any case if none does exactly."""
        table = self
        for column, value in wanted.items():
            cells = table.cells(table.position(column))
            kept = [row for row, cell in enumerate(cells) if cell == value]
            kept = kept or [row for row, cell in enumerate(cells) if cell.lower() == value.lower()]
            if not kept:
                raise InputError(
                    f"{self.source}:{self.header_line}: no row has '{value}' under '{column}'; "
                    f"{suggest(value, dict.fromkeys(cells))}"
                )
            table = replace(
                table,
                rows=[table.rows[row] for row in kept],
                lines=[table.lines[row] for row in kept],
            )
        return table


def plain_name(name: str) -> str:
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", name)).casefold()


def find_table(file: Rows) -> Table:
    rows, lines = file.cells, file.lines
    is_data = _data_test(rows)
    first = next((k for k, row in enumerate(rows) if is_data(row) and not _is_title(rows, k)), None)
    if first is None:
        raise InputError(f"{file.source}:1: no data; give a header line and a row for each step")
    last = next(k for k in range(len(rows) - 1, -1, -1) if is_data(rows[k]))
    model = rows[first]
    while first and _is_damaged_data(rows[first - 1], model, above=True):
        first -= 1
    while last + 1 < len(rows) and _is_damaged_data(rows[last + 1], model, above=False):
        last += 1
    header, top = _header(rows, first)
    named = rows[top] if header else None
    kept = [k for k in range(first, last + 1) if rows[k] != named and not _is_comment(rows[k])]
    kept = kept or [first]
    body, body_lines = [rows[k] for k in kept], [lines[k] for k in kept]
    header = _square(file, header, body, body_lines)
    notes = list(file.notes)
    if top:
        notes.append(f"{top} line(s) above the table skipped")
    if last + 1 < len(rows):
        notes.append(f"footer from line {lines[last + 1]} skipped")
    if len(kept) <= last - first:
        notes.append(f"{last + 1 - first - len(kept)} comment or repeated header line(s) skipped")
    around = rows[:top][:200] + rows[last + 1 :][:200]
    return Table(
        file.source, file.sha256, file.separator, header, lines[top], body, body_lines, around,
        tuple(notes),
    )  # fmt: skip


def _is_comment(row: Row) -> bool:
    return row[0].startswith("#") and row[0].lower() not in MISSING and not row[0].endswith("!")


def _stamp_at(row: Row) -> int | None:
    return next((k for k, cell in enumerate(row) if STAMP.fullmatch(cell.strip())), None)


def _data_test(rows: list[Row]) -> Callable[[Row], bool]:
    """Data rows have a stamp where most rows have one, or else about as many figures."""
    sample = [row for row in rows[:: len(rows) // 50 + 1] if not _is_comment(row)]
    sample = [row for row in sample if any(map(is_figure, row)) or _stamp_at(row) is not None]
    if not sample:
        return lambda row: False
    places = Counter(map(_stamp_at, sample))
    at = max(places, key=lambda k: places[k] * (1 if k is None else 3))
    if at is not None:
        return lambda row: len(row) > at and STAMP.fullmatch(row[at].strip()) is not None
    model = sample[len(sample) // 2]
    figures, lead = sum(map(is_figure, model)), is_figure(model[0])
    return lambda row: sum(map(is_figure, row)) > figures / 2 and is_figure(row[0]) >= lead


def _is_title(rows: list[Row], k: int) -> bool:
    """A date or a year on a line of its own, above the header."""
    below = rows[k + 1 : k + 4]
    return sum(bool(cell.strip()) for cell in rows[k]) == 1 and any(
        sum(bool(re.search(r"[^\W\d]", cell)) for cell in row) > 1
        and not any(map(is_figure, row))
        and _stamp_at(row) is None
        for row in below
    )


def _is_damaged_data(row: Row, model: Row, *, above: bool) -> bool:
    """A row at the table's edge that must be refused or filled, and never skipped."""
    at = _stamp_at(model)
    if at is None:
        lone = row[0].strip().lower()
        return len(row) == len(model) == 1 and (lone in MISSING or bool(re.match(r"#.*!|\d", lone)))
    if len(row) <= at or _is_comment(row):
        return False
    cell = row[at].strip()
    figures = any(is_figure(other) for k, other in enumerate(row) if k != at)
    dated = re.match(r"\d+[-/.]\d|##", cell) is not None
    return (dated and (figures or not above)) or (figures and not cell and _is_alone(row, at))


def _is_alone(row: Row, at: int) -> bool:
    """Whether a row without a stamp has no label either, such as 'Total'."""
    return not any(re.search(r"[^\W\d]", cell) for k, cell in enumerate(row) if k != at)


def _header(rows: list[Row], first: int) -> tuple[list[str], int]:
    """The names of the columns, joined with a row of units below them, and their row."""
    top = first - 1
    while top >= 0 and not re.search(r"[^\W_]|%", "".join(rows[top])):
        top -= 1
    if top < 0:
        return [], first
    names = [" ".join(cell.split()) for cell in rows[top]]
    names[0] = names[0].lstrip("# ")
    above = [" ".join(cell.split()) for cell in rows[top - 1]] if top else []
    filled = [name for name in names[len(names) > 1 :] if name]
    if len(above) == len(names) and sum(map(bool, above)) >= max(len(filled), min(2, len(names))):
        bare = [name.strip("[]()") if name[:1] in "[(" else name for name in names]
        if any(is_unit(name) for name in bare) and all(
            a or not b for a, b in zip(above, bare, strict=True)
        ):
            return [f"{a} [{b}]" if b else a for a, b in zip(above, bare, strict=True)], top - 1
        if not names[0] and above[0] and all(above[k] for k, name in enumerate(names) if name):
            return [f"{a} [{b}]" if b else a for a, b in zip(above, bare, strict=True)], top - 1
    if len(names) == 1 < len(rows[first]) and _stamp_at(rows[first]) is not None:
        return [], first
    return names, top


def _square(file: Rows, header: list[str], body: list[Row], lines: list[int]) -> list[str]:
    """Pad the rows and the header to one width. Cells that may have slipped are refused."""
    widths = Counter(map(len, body))
    usual = widths.most_common(1)[0][0]
    if file.cells[0][0] == "LOCATION":
        header = []  # an EPW file names no columns
    width = len(header) or usual
    if set(widths) != {width}:
        ragged = [
            f"{file.source}:{line}: {len(row)} cells under a header of {width}; give one cell "
            "per column, and quote numbers that hold the separator"
            for row, line in zip(body, lines, strict=True)
            if "".join(row[width:]).strip() or 1 < len(row) < min(usual, width)
        ]
        if ragged:
            raise InputError(first_few(ragged))
        body[:] = [row + ("",) * (width - len(row)) for row in body]
    return header or [""] * width
