"""The JSON Schema of a case file, by which editors complete and check keys.

It is read off the models that validate a case, and takes all that they take. Units, ranges and the
names that keys refer to are left to `load_case`.
"""

import inspect
import re
from collections.abc import Iterable, Mapping
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, PlainValidator, WrapValidator
from pydantic.fields import FieldInfo

from sizing_ga import units
from sizing_ga.case import written_forms as forms
from sizing_ga.case.built import series_models
from sizing_ga.case.entries import Scaling, SeriesEntry
from sizing_ga.case.key_meanings import meaning_of
from sizing_ga.case.schema import CaseFile
from sizing_ga.case.written_forms import TEXT, Json, block, described, either, listed, ref
from sizing_ga.technologies import REGISTRY
from sizing_ga.technologies.parameters import Quantity, Schema, Varying, _Parser
from sizing_ga.technologies.sizes import SizeBlock

_PRESET = "Catalogue figures that stand in for the keys which are left out."


def case_schema() -> dict[str, Any]:
    """The schema, in draft 7, with every technology that is registered at this moment."""
    writer = _Writer()
    top = writer.block_of(CaseFile)
    top["properties"]["series"]["additionalProperties"] = writer.series()
    top["properties"]["assets"]["additionalProperties"] = writer.asset()
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A sizing-ga case",
        **top,
        "description": "A district-heating system, and the sizes to search.",
        "definitions": dict(sorted(writer.definitions.items())),
    }


class _Writer:
    """Turns models into schemas, and keeps those that others refer to."""

    def __init__(self) -> None:
        self.definitions: dict[str, Json] = dict(forms.DEFINITIONS)
        self._names: dict[type, str] = {}

    def series(self) -> Json:
        scaling = self.block_of(Scaling)["properties"]
        kinds = {kind: self.block_of(model) for kind, model in series_models().items()}
        for each in kinds.values():
            each["properties"] = scaling | each["properties"]
        built = self._told_apart("model", "What builds the series, in place of a file.", kinds)
        return {"if": {"required": ["model"]}, "then": built, "else": self._named(SeriesEntry)}

    def asset(self) -> Json:
        kinds = {kind: self.block_of(REGISTRY[kind]) for kind in sorted(REGISTRY)}
        for each in kinds.values():
            each["properties"].setdefault("preset", described(TEXT, _PRESET))
            if needs := each.pop("required", None):
                each |= {"if": {"required": ["preset"]}, "else": {"required": needs}}
        # The type of a preset is not known here, so such an asset takes the keys of any.
        variants: dict[str, list[Json]] = {}
        for each in kinds.values():
            for key, form in each["properties"].items():
                variants.setdefault(key, []).append(form)
        untyped = {key: _any_of(variants[key]) for key in sorted(variants)}
        self.definitions["asset.of_a_preset"] = block(untyped)
        return self._told_apart("type", "The kind of asset.", kinds) | {
            "if": {"required": ["preset"], "not": {"required": ["type"]}},
            "then": ref("asset.of_a_preset"),
            "else": {"required": ["type"]},
        }

    def _told_apart(self, key: str, meaning: str, kinds: Mapping[str, Json]) -> Json:
        """Conditions, since with them an editor names the faulty key and not the whole block."""
        cases = []
        for kind, each in kinds.items():
            name = _safe(f"{key}.{kind}")
            own = {key: described({"const": kind}, each.get("description"))}
            self.definitions[name] = each | {"properties": own | each["properties"]}
            chosen = {"properties": {key: {"const": kind}}, "required": [key]}
            cases.append({"if": chosen, "then": ref(name)})
        choice = described({"enum": list(kinds)}, meaning)
        return {"type": "object", "properties": {key: choice}, "allOf": cases}

    def block_of(self, model: type[BaseModel]) -> Json:
        keyed = {spec.alias or name: (name, spec) for name, spec in model.model_fields.items()}
        found = block(
            {key: self._field(model, *each) for key, each in keyed.items()},
            *(key for key, (_, spec) in keyed.items() if spec.is_required()),
        )
        if model.model_config.get("extra") == "allow":
            extra = inspect.get_annotations(model).get("__pydantic_extra__", dict[str, Any])
            pattern, meaning = forms.OTHER_KEYS.get(model.__name__, ("", None))
            found["patternProperties"] = {
                pattern or _all_but(keyed): described(self._form(get_args(extra)[1]), meaning)
            }
        return described(found, _plain(inspect.cleandoc(model.__doc__ or "").split("\n\n")[0]))

    def _field(self, model: type[BaseModel], name: str, spec: FieldInfo) -> Json:
        form = self._form(spec.annotation, spec.metadata)
        modes = {
            each.info.mode
            for each in model.__pydantic_decorators__.field_validators.values()
            if name in each.info.fields
        }
        known = (forms.FORMS.get((owner.__name__, name)) for owner in model.__mro__)
        if written := next(filter(None, known), None):
            form = written(form)
        elif "plain" in modes:
            form = _read_by_hand(spec.annotation)
        elif modes - {"after"} and not _is_short(spec.annotation):
            form = either(form, TEXT)
        meaning = spec.description or meaning_of(model.__name__, name)
        return described(form, " ".join(filter(None, [_plain(meaning), _unit_note(spec)])))

    def _form(self, kind: Any, marks: Iterable[Any] = ()) -> Json:
        for mark in marks:
            if isinstance(mark, Varying):
                return forms.VARYING
            if isinstance(mark, _Parser):  # a parser of its own may take words, or blocks
                is_plain = type(mark) is Quantity
                return forms.QUANTITY if is_plain else _read_by_hand(kind, numbers=TEXT)
            if isinstance(mark, PlainValidator):
                return _read_by_hand(kind)
            if isinstance(mark, BeforeValidator | WrapValidator):
                return either(self._form(kind), TEXT)
        origin, inner = get_origin(kind), get_args(kind)
        if origin is Annotated:
            return self._form(inner[0], inner[1:])
        if origin in (Union, UnionType):
            return either(*(self._form(each) for each in inner if each is not NoneType))
        if origin is Literal:
            return {"enum": list(inner)}
        if origin in (dict, Mapping):
            return {"type": "object", "additionalProperties": self._form(inner[1])}
        if origin in (tuple, list, set, frozenset):
            items = [self._form(each) for each in inner if each is not ...]
            counted = origin is tuple and ... not in inner
            length = dict.fromkeys(("minItems", "maxItems"), len(items)) if counted else {}
            return listed(either(*items)) | length
        if origin is None and inspect.isclass(kind) and issubclass(kind, BaseModel):
            return self._named(kind)
        scalars = {bool: forms.SWITCH, int: forms.WHOLE, float: forms.QUANTITY, str: TEXT}
        return dict(scalars.get(kind, {}))

    def _named(self, model: type[BaseModel]) -> Json:
        if model not in self._names:
            name = _safe(model.__name__)
            while name in (*self._names.values(), *self.definitions):
                name += "_"
            self._names[model] = name
            form = self.block_of(model)
            if key := forms.SHORT_FOR.get(model.__name__):
                form = either(form, form["properties"][key])
            elif issubclass(model, SizeBlock) or _rewrites_itself(model):
                form = either(form, TEXT)
            self.definitions[name] = form
        return ref(self._names[model])


def _options(kind: Any) -> tuple[Any, ...]:
    return get_args(kind) if get_origin(kind) in (Union, UnionType) else (kind,)


def _read_by_hand(kind: Any, numbers: Json = forms.QUANTITY) -> Json:
    """A value whose own reader decides what it takes, so that its type is only a hint."""
    options = set(_options(kind)) - {NoneType}
    return numbers if options == {float} else TEXT if options == {str} else {}


def _is_short(kind: Any) -> bool:
    return any(getattr(each, "__name__", "") in forms.SHORT_FOR for each in _options(kind))


def _rewrites_itself(model: type[BaseModel]) -> bool:
    """Whether the block sees its input first, and so may take one value in its place."""
    shared = Schema.__pydantic_decorators__.model_validators
    own = model.__pydantic_decorators__.model_validators.items()
    return any(each.info.mode != "after" for name, each in own if name not in shared)


def _any_of(variants: list[Json]) -> Json:
    """One key of several types, with its description if they agree on it."""
    meanings = {each.get("description") for each in variants}
    bare = ({k: v for k, v in each.items() if k != "description"} for each in variants)
    meaning = meanings.pop() if len(meanings) == 1 else "Its meaning depends on the preset's type."
    return described(either(*bare), meaning)


def _unit_note(spec: FieldInfo) -> str:
    for mark in spec.metadata:
        if isinstance(mark, Quantity):
            unit = units.label(mark.dimension, "currency")
            notes = [f"A bare number is in {unit}."] * bool(unit)
            return " ".join(notes + ["It may name a series."] * isinstance(mark, Varying))
    return ""


def _plain(text: str | None) -> str:
    """On one line, and without links, which lead nowhere from an editor."""
    return re.sub(r"\[([^\]]*)\]\([^)]*\)", r"\1", " ".join((text or "").split()))


def _all_but(keys: Iterable[str]) -> str:
    return f"^(?!({'|'.join(map(re.escape, keys))})$)"


def _safe(name: str) -> str:
    """A name that needs no escapes in a $ref."""
    return re.sub(r"[^A-Za-z0-9_.]", lambda found: f"-{ord(found[0]):x}-", name)
