"""The HTML page: its own script, style and data in one file that may load nothing else."""

import base64
import hashlib
import html
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from importlib.metadata import version
from importlib.resources import files
from string import Template
from typing import TYPE_CHECKING, Any

import pandas as pd

from sizing_ga.accounting.shortages import UNSEEN_LPSP
from sizing_ga.report.assumptions import assumptions, foresight_note
from sizing_ga.report.floor_curves import FLOOR_TITLE, floor_curves
from sizing_ga.report.packing import Packet
from sizing_ga.report.titles import figure_titles, front_axes
from sizing_ga.runs.verification import MODES

if TYPE_CHECKING:
    from sizing_ga.search import Front

_SCRIPTS = ("unpack", "elements", "chart", "front", "sankey", "timeline", "design", "start")


def page_text(
    front: "Front",
    checks: pd.DataFrame,
    warnings: Sequence[str],
    summaries: Mapping[int, str],
    steps: Mapping[int, str],
) -> str:
    """`summaries` and `steps` are sealed packets by design."""
    packets = {"front": Packet().seal(_overview(front, checks, warnings, steps))}
    packets |= {f"design-{row}": packet for row, packet in summaries.items()}
    packets |= {f"steps-{row}": packet for row, packet in steps.items()}
    script = '"use strict";\n' + "\n".join(_source(f"{name}.js") for name in _SCRIPTS)
    style = _source("page.css")
    return Template(_source("page.html")).substitute(
        title=html.escape(front.case.name),
        policy=(
            f"default-src 'none'; script-src '{_digest(script)}'; style-src '{_digest(style)}'; "
            "base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'"
        ),
        style=style,
        script=script,
        packets="\n".join(
            f'<script type="text/plain" id="packet-{name}">{packet}</script>'
            for name, packet in packets.items()
        ),
    )


def _overview(
    front: "Front", checks: pd.DataFrame, warnings: Sequence[str], steps: Mapping[int, str]
) -> dict[str, Any]:
    table, case = front.table, front.case
    figures = [
        {
            "key": key,
            "title": title,
            "values": (table[key] * (100 if key.startswith("lpsp") else 1)).tolist(),
        }
        for key, title in figure_titles(front).items()
        if key in table
    ]
    return {
        "currency": case.currency,
        "rows": table.index.tolist(),
        "figures": figures,
        "axes": front_axes(front),
        "noUnmetHeat": 100 * UNSEEN_LPSP,
        "sizes": [(s.name, s.unit or "share", table[s.name].tolist()) for s in case.system.sizes],
        "carbonWeights": table["carbon_weight"].tolist(),
        "named": list(front.named.items()),
        "checks": [
            (
                row,
                [[check[f"{m}_{key}"] for key in ("gap", "annual_cost", "status")] for m in MODES],
            )
            for row, check in checks.iterrows()
        ],
        "floor": _floor(front),
        "everyStep": list(steps),
        "foresight": foresight_note(front),
        "warnings": list(warnings),
        "assumptions": assumptions(front),
        "made": f"Written by sizing-ga {version('sizing-ga')} on {datetime.now(UTC):%Y-%m-%d}.",
    }


def _floor(front: "Front") -> dict[str, Any] | None:
    if front.floor is None:
        return None
    return {
        "title": FLOOR_TITLE,
        "words": " ".join([front.floor.summary, *front.floor.notes]),
        "curves": {key: values.tolist() for key, values in floor_curves(front).items()},
        "gaps": list(front.floor.gaps.items()),
    }


def _source(name: str) -> str:
    return (files("sizing_ga.report") / "browser" / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
