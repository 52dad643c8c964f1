"""`report`."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from sizing_ga.cli.arguments import Problems
from sizing_ga.cli.terminal import Answer, progress_bar, warn
from sizing_ga.errors import InputError, SolveError
from sizing_ga.files import check_output, check_writable_folder, write_atomically
from sizing_ga.report.gallery import design_images, front_images
from sizing_ga.report.writing import rerun, write_and_warn
from sizing_ga.runs.folder import inputs_of, load_front
from sizing_ga.runs.verification import chosen_rows

if TYPE_CHECKING:
    from sizing_ga.search import Front


def run_report(
    folder: Path,
    *,
    out: Path | None,
    designs: Sequence[str] | None,
    xlsx: Path | None,
    figures: Path | None,
    kind: str | None,
) -> Answer:
    problems = Problems()
    with problems.gather():
        front = load_front(folder)
        rows = chosen_rows(front, designs or None)
    with problems.gather():
        if figures is not None:
            check_writable_folder(figures)
        elif kind is not None:
            raise InputError("--format: is that of the figures; add --figures DIR, or drop it")
    problems.raise_any()
    with progress_bar("Reporting") as advance:
        page, warnings = write_and_warn(
            folder,
            out,
            designs=rows,
            checks=None,
            xlsx=xlsx,
            progress=lambda done, total: advance(done, total, f"{done:,} of {total:,} designs"),
        )
    size, drawn = page.stat().st_size, []
    lines = [f"Report: {page} ({len(front.table):,} designs, {size / 1e6:.1f} MB)"]
    if xlsx is not None:
        lines.append(f"Tables: {xlsx}")
    if figures is not None:
        for name, image in _images(front, rows, kind or "png"):
            drawn.append(figures / f"{name}.{kind or 'png'}")
            check_output(drawn[-1], inputs_of(front))
            write_atomically(drawn[-1], image)
        lines.append(f"Figures: {len(drawn)} in {figures}")
    warn(warnings)
    content = {"report": page, "bytes": size, "designs": len(front.table), "xlsx": xlsx}
    return Answer(content | {"figures": drawn, "warnings": warnings}, ["\n".join(lines)])


def _images(front: "Front", rows: Sequence[int], kind: str) -> Iterator[tuple[str, bytes]]:
    yield from front_images(front, kind)
    for row, result in rerun(front, rows):
        if isinstance(result, SolveError):
            raise SolveError(f"design {row}: {result}")
        for name, image in design_images(front.case, result, kind):
            yield f"design-{row}-{name}", image
