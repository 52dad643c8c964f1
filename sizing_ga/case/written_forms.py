"""How values may be written, in JSON Schema, where the type of a field does not tell.

A case reads every scalar as text, and an editor reads it by YAML 1.2. So a name may come as a
number, and a number, as in a snapshot, may come as text.
"""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

from sizing_ga.network.assumptions import GROUNDS, Assumptions

Json = dict[str, Any]


def ref(name: str) -> Json:
    return {"$ref": f"#/definitions/{name}"}


def either(*forms: Json) -> Json:
    distinct = [form for place, form in enumerate(forms) if form not in forms[:place]]
    return distinct[0] if len(distinct) == 1 else {"anyOf": distinct}


def listed(item: Json) -> Json:
    return {"type": "array", "items": item}


def block(properties: dict[str, Json], *required: str) -> Json:
    """An object that refuses other keys."""
    needs = {"required": list(required)} if required else {}
    return {"type": "object", "properties": properties, **needs, "additionalProperties": False}


def described(form: Json, description: str | None) -> Json:
    if not description:
        return form
    # Draft 7 ignores whatever stands beside a $ref.
    return {"description": description, **({"allOf": [form]} if "$ref" in form else form)}


TEXT, QUANTITY, VARYING, SWITCH = map(ref, ("text", "quantity", "varying", "switch"))
WHOLE: Json = {"type": ["integer", "string"], "pattern": r"^\s*[+-]?[0-9]"}
DEFINITIONS: dict[str, Json] = {
    "text": {"type": ["string", "number", "boolean"]},
    "quantity": {"type": ["number", "string"], "pattern": r"^\s*[+-]?\.?[0-9]"},
    "switch": either(
        {"type": "boolean"},
        {"type": ["string", "integer"], "pattern": "^([TtFfYyNn01]|[Oo][NnFf])"},
    ),
    "varying": either(
        TEXT,
        block(
            {
                "series": described(TEXT, "The name of an entry under `series`."),
                "scale": described(QUANTITY, "A factor on every value."),
                "offset": described(QUANTITY, "Added to every value, after the scale."),
            },
            "series",
        ),
    ),
}


def _rows(*keys: str) -> Json:
    return listed(block(dict.fromkeys(keys, QUANTITY), *keys))


def _one_or_list(item: Json) -> Json:
    return either(item, listed(item))


def _assumptions() -> Json:
    keys = {spec.name: QUANTITY for spec in fields(Assumptions)}
    return block(
        keys | {"diameters_mm": either(TEXT, listed(QUANTITY)), "ground": _offered(*GROUNDS)}
    )


def _offered(*words: str) -> Json:
    return {"type": "string", "examples": list(words)}


def _measured(typed: Json) -> Json:
    entry = either(typed["additionalProperties"], QUANTITY)
    return either(typed | {"additionalProperties": entry}, _one_or_list(TEXT))


def _maintenance(typed: Json) -> Json:
    return typed | {"additionalProperties": _one_or_list(typed["additionalProperties"]["items"])}


# By the class that declares a key, and the key: its forms, given the one that its type stands for.
FORMS: dict[tuple[str, str], Callable[[Json], Json]] = {
    ("Band", "days"): lambda _: _one_or_list(TEXT),
    ("Band", "hours"): lambda _: _one_or_list(TEXT),
    ("Band", "months"): lambda _: _one_or_list(TEXT),
    ("Band", "value"): lambda _: QUANTITY,
    ("Calendar", "holidays"): lambda _: _one_or_list(TEXT),
    ("Calendar", "otherwise"): lambda _: QUANTITY,
    ("CaseFile", "format"): lambda _: {"enum": [1, "1"]},
    ("Failures", "maintenance"): _maintenance,
    ("HeatNetwork", "assumptions"): lambda _: _assumptions(),
    ("SeriesEntry", "column"): lambda _: _one_or_list(TEXT),
    ("SeriesEntry", "decimal"): lambda typed: {"enum": ["point", "comma", *typed["enum"]]},
    ("SizeBlock", "catalogue"): lambda _: either(listed(QUANTITY), _rows("size", "cost")),
    ("SizeBlock", "points"): lambda _: _rows("size", "cost"),
    ("TankBlock", "insulation"): lambda _: _rows("thickness_m", "conductivity"),
    ("Years", "measured"): _measured,
    ("_HeatingCurve", "points"): lambda _: _rows("air", "supply"),
    ("_StandardHeat", "holidays"): lambda _: listed(TEXT),
}
# Blocks that may be written as the value of this one key.
SHORT_FOR = {"Dispatch": "rule", "ChpAllocation": "method", "Subsidy": "rate"}
# The keys that a block takes beside its fields, and what they mean.
OTHER_KEYS = {
    "Node": ("_demand$", "Mean demand for this carrier or fuel in each step."),
    "Caps": ("^lpsp_", "Largest share of this carrier's demand left unmet."),
}
