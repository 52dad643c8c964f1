"""A YAML 1.2 file as plain data that remembers its lines, and the problems found in it.

Every scalar stays text until the schema reads it, so `NO` is a name and `1e3` a number.
"""

import copy
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from sizing_ga.case.overrides import override
from sizing_ga.errors import InputError
from sizing_ga.errors.wording import suggest
from sizing_ga.series.text import read_text
from sizing_ga.technologies.parameters import Scope, UnknownKey

Place = tuple[str | int, ...]
_Model = TypeVar("_Model", bound=BaseModel)
_STANDARD = "tag:yaml.org,2002:"
_TAGS = {"str", "int", "float", "bool", "null", "timestamp", "map", "seq", "value"}
_DEEPEST = 20
_MOST_BYTES = 2_000_000
_MOST_VALUES = 200_000  # with every alias written out
_TOO_DEEP = (
    f"a block contains itself, or is nested over {_DEEPEST} deep; remove the alias or levels"
)
_SHAPES = {
    "model_type": "write a block of `key: value` entries here; check the indent",
    "dict_type": "write a block of `key: value` entries here; check the indent",
    "tuple_type": "write a list here, as in [first, second]",
    "string_type": "write one piece of text here",
    "bool_parsing": "write true or false here",
    "bool_type": "write true or false here",
    "int_parsing": "write a whole number here",
}


class Document:
    """The data of a case file. Problems are collected, to be raised together."""

    def __init__(self, path: Path) -> None:
        self._start(path)
        text, self.sha256 = read_text(path, _MOST_BYTES)
        root = self._compose(text)
        if not isinstance(root, MappingNode):
            raise InputError(f"{path}:1: not a case file; start it with the line `format: 1`")
        self.data: dict[str, Any] = self._mapping(root, ())

    def _start(self, path: Path) -> None:
        self.path = path
        self._lines: dict[Place, int] = {(): 1}
        self._problems: list[tuple[int, str]] = []
        self._empty: set[Place] = set()
        self._overrides: dict[Place, str] = {}
        self.blame = ""  # ends a problem that the latest overrides may have caused elsewhere
        self._values = 0
        self.maps: dict[Any, Any] = {}  # shared with changed copies, which then need no file

    def changed(self, overrides: Mapping[str, Any]) -> "Document":
        """A copy with the entries at the dotted paths set, or removed by None."""
        if not isinstance(overrides, Mapping):
            raise InputError("give overrides as a mapping, as in {'fuels.gas.price': 50}")
        other = copy.copy(self)
        other.data, other._problems = dict(self.data), list(self._problems)
        other._overrides = dict(self._overrides)
        problems = []
        for path, value in overrides.items():
            try:
                other._overrides[override(other.data, path, value)] = path
            except InputError as error:
                problems.append(f"{self.path}: override '{path}': {error}")
        if problems:
            raise InputError(problems)
        if overrides:
            other.blame = f" (after overriding {', '.join(map(str, overrides))})"
        return other

    def _overrides_at(self, place: Place) -> list[str]:
        """The overrides at, above or below a place."""
        return [
            path for at, path in self._overrides.items() if at[: len(place)] == place[: len(at)]
        ]

    def at(self, place: Place, message: str) -> str:
        """The message, led by the file, the line and the keys of its place."""
        keys = ".".join(str(key + 1 if isinstance(key, int) else key) for key in place)
        if paths := self._overrides_at(place):
            lead = "" if paths == [keys] or not keys else f"{keys}: "
            return f"{self.path}: override {', '.join(map(repr, paths))}: {lead}{message}"
        return f"{self.path}:{self._line(place)}: {keys + ': ' if keys else ''}{message}"

    def refuse(self, place: Place, problems: str | Sequence[str]) -> None:
        for problem in [problems] if isinstance(problems, str) else problems:
            if not self._overrides_at(place):
                problem += self.blame
            self._problems.append((self._line(place), self.at(place, problem)))

    def excuse(self, places: Iterable[Place]) -> None:
        """Report no fault of the schema at these places."""
        self._empty = self._empty | set(places)

    @property
    def has_problems(self) -> bool:
        return bool(self._problems)

    def raise_problems(self, kind: type[InputError] = InputError) -> None:
        if self._problems:
            in_order = sorted(self._problems, key=lambda problem: problem[0])
            raise kind(dict.fromkeys(text for _, text in in_order))

    def section(self, key: str) -> dict[str, Any]:
        """The entries of a top-level block; none if it is missing or malformed."""
        entries = self.data.get(key)
        return entries if isinstance(entries, dict) else {}

    def validate(self, model: type[_Model], given: Any, at: Place, scope: Scope) -> _Model | None:
        """The validated block, or None with its problems noted."""
        try:
            return model.model_validate(given, context=scope)
        except ValidationError as failure:
            for error in failure.errors():
                place = (*at, *(key for key in error["loc"] if key != "[key]"))
                if place not in self._empty:
                    self.refuse(place, _explain(error))
            return None

    def _line(self, place: Place) -> int:
        while place not in self._lines:
            place = place[:-1]
        return self._lines[place]

    def _compose(self, text: str) -> Node | None:
        try:
            return YAML(typ="safe", pure=True).compose(text)
        except RecursionError:
            raise InputError(f"{self.path}:1: {_TOO_DEEP}") from None
        except (YAMLError, AssertionError) as error:
            mark, begun = (getattr(error, f"{part}_mark", None) for part in ("problem", "context"))
            line = mark.line if mark else text.count("\n", 0, getattr(error, "position", 0))
            fault = getattr(error, "problem", None) or str(error).splitlines()[0]
            if begun and begun.line != line:
                fault += f", in the part that starts on line {begun.line + 1}"
            if "\u00a0" in text:
                fault += "; the file holds no-break spaces, so retype those as plain ones"
            raise InputError(
                f"{self.path}:{line + 1}: not valid YAML ({fault}); "
                "indent with spaces, and check the colons, brackets and quotes"
            ) from None

    def _count(self, place: Place) -> None:
        self._values += 1
        if self._values > _MOST_VALUES:
            fault = f"the case holds over {_MOST_VALUES:,} values, aliases written out; use fewer"
            raise InputError(self.at(place[:2], fault))

    def _value(self, node: Node, place: Place) -> Any:
        if len(place) > _DEEPEST:
            raise InputError(self.at(place[:2], _TOO_DEEP))
        self._count(place)
        tag = str(node.tag).removeprefix(_STANDARD)
        if tag not in _TAGS:
            self.refuse(place, f"the YAML tag '{tag}' is not supported; write a plain value")
        if isinstance(node, MappingNode):
            return self._mapping(node, place)
        if isinstance(node, SequenceNode):
            for index, item in enumerate(node.value):
                self._lines[(*place, index)] = item.start_mark.line + 1
            return [self._value(item, (*place, index)) for index, item in enumerate(node.value)]
        removal = place[0] == "study" and node.value == "null"  # a scenario takes a key away
        if tag == "null" and not removal:
            self.refuse(place, "has no value; give one, check the indent, or remove the key")
            self._empty.add(place)
        return node.value

    def _mapping(self, node: MappingNode, place: Place, merges: int = 0) -> dict[str, Any]:
        self._count(place)
        merged: dict[str, Any] = {}
        own: dict[str, tuple[int, Node]] = {}
        for key, value in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key, ScalarNode):
                self._problems.append((line, f"{self.path}:{line}: write a plain name as the key"))
            elif key.value in own:
                keys = ".".join(map(str, (*place, key.value)))
                fault = f"duplicate key, first on line {own[key.value][0]}; remove or rename one"
                self._problems.append((line, f"{self.path}:{line}: {keys}: {fault}"))
            else:
                own[key.value] = line, value
        if "<<" in own:
            _, value = own.pop("<<")
            for source in reversed(value.value) if isinstance(value, SequenceNode) else [value]:
                if not isinstance(source, MappingNode) or merges > _DEEPEST:
                    raise InputError(self.at(place, "let `<<` name another block, as in *base"))
                merged |= self._mapping(source, place, merges + 1)
        for name, (line, value) in own.items():
            self._lines[(*place, name)] = line
            merged[name] = self._value(value, (*place, name))
        return merged


def _explain(error: Any) -> Sequence[str]:
    """A pydantic error in a planner's words."""
    kind, given, context = error["type"], error["input"], error.get("ctx", {})
    if isinstance(given, UnknownKey):
        return [f"unknown key; {given.cure}"]
    if isinstance(context.get("error"), InputError):
        return context["error"].problems
    if kind == "missing":
        return ["is missing; add it"]
    if kind == "literal_error":
        choices = context["expected"].split("'")[1::2]
        return [f"'{given}' is not a choice; {suggest(str(given), choices)}"]
    return [_SHAPES.get(kind, error["msg"])]
