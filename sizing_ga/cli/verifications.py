"""`verify`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from sizing_ga.cli.arguments import FIGURES
from sizing_ga.cli.tables import design_rows, number, percent
from sizing_ga.cli.terminal import Answer, progress_bar, warn
from sizing_ga.report.front_files import prove_floor
from sizing_ga.runs.folder import FLOOR, PLOT, VERIFY, load_front, read_front
from sizing_ga.runs.verification import MODES, SEARCH, chosen_rows, verify


def run_verify(
    folder: Path, *, designs: Sequence[str] | None, floor: bool, **options: Any
) -> Answer:
    """`options` go to `verify` and to `prove_floor` as they are."""
    if not floor:
        return _check_designs(folder, designs, options)
    front = read_front(folder)
    chosen_rows(front, designs or None)  # a mistyped name is told before any solve
    with progress_bar("Proving") as advance:
        proven = prove_floor(
            folder,
            progress=lambda done, most: advance(done, most, f"{done} of up to {most} solves done"),
            **options,
        )
    answer = Answer({"designs": [], "warnings": []}, [])
    if designs:
        answer = _check_designs(folder, designs, options)
    shown = {**front.named, "widest gap": int(proven.gaps.index[int(proven.gaps.argmax())])}
    rows = [["Design", "CO2, t", "Annual cost", "Floor", "Gap"]]
    for name, row in shown.items():
        if row in proven.gaps.index:
            tonnes, cost = (front.table[key][row] for key in ("emissions_t", "annual_cost"))
            figures = map(number, (tonnes, cost, float(proven.at(tonnes))))
            rows.append([f"{name} (row {row})", *figures, percent(proven.gaps[row])])
    content = {
        "worst_gap": proven.worst_gap,
        "floor": {
            "summary": proven.summary,
            "lines": [line._asdict() for line in proven.lines],
            "notes": proven.notes,
            "seconds": proven.seconds,
        },
    }
    blocks = [
        rows,
        "\n".join([proven.summary, *proven.notes]),
        f"Floor: {folder / FLOOR}\nPlot:  {folder / PLOT}",
    ]
    return replace(answer, content={**answer.content, **content}, blocks=[*answer.blocks, *blocks])


def _check_designs(folder: Path, designs: Sequence[str] | None, options: dict[str, Any]) -> Answer:
    with progress_bar("Verifying") as advance:
        table = verify(
            folder,
            designs=designs or None,
            progress=lambda done, total: advance(done, total, f"{done} of {total} solves done"),
            **options,
        )
    checks = table.reset_index().to_dict("records")
    rows = [["Design", "Annual cost", "MILP, sizes pinned", "Gap", "MILP, sizes free", "Gap"]]
    case, best, errors, warnings = load_front(folder).case, {}, [], []
    for check in checks:
        title = f"{check['name']} (row {check['design']})".strip()
        rows.append([title, number(check["annual_cost"])])
        for mode in MODES:
            rows[-1] += [number(check[f"{mode}_annual_cost"]), percent(check[f"{mode}_gap"])]
            status = check[f"{mode}_status"]
            if status.startswith("failed"):
                errors.append(f"{title}, sizes {mode}: {status}")
            elif status != "optimal":
                warnings.append(f"{title}, sizes {mode}: {status}; the gap is to the lower bound")
        best[title] = {key: check[f"best_{key}"] for key in FIGURES}
        best[title] |= {size.name: check[f"best:{size.name}"] for size in case.system.sizes}
        if check["best_warnings"]:
            warnings.append(f"{title}, {check['best']}: {check['best_warnings']}")
    warn(warnings)
    legend = (
        "A gap is the annual cost above the MILP's, at the same emissions and LPSP. With sizes\n"
        "pinned it comes from the dispatch rule; with sizes free, from the rule and the search."
    )
    titles, *figures = design_rows(case, best)
    winners = [["The better design", *titles[1:]], ["Found by", *table["best"]], *figures]
    note = f"Added to {folder / VERIFY}"
    if (table["best"] != SEARCH).any():
        note = f"The MILP's figures need its own dispatch, which knows the whole series.\n{note}"
    return Answer({"designs": checks, "warnings": warnings}, [rows, legend, winners, note], errors)
