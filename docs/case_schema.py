"""Writes case.schema.json from the schemas: python docs/case_schema.py"""

import json
from pathlib import Path

from sizing_ga.case.json_schema import case_schema


def text() -> str:
    return json.dumps(case_schema(), indent=1, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("case.schema.json").write_text(text(), encoding="utf-8", newline="\n")
