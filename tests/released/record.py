"""Record a release: its public interface, and a case, a result and a study that it wrote.

Run `python tests/released/record.py` with the release installed. It writes a folder beside itself,
named after the version, which the tests then find. That folder is never edited or recorded again.
Members of classes are recorded if docs/ names them; an argument gives another folder of docs.
"""

import dataclasses
import importlib
import inspect
import itertools
import json
import os
import re
import shutil
import subprocess
import sys
import typing
from pathlib import Path

import numpy as np
import pandas as pd
import typer.main

import sizing_ga
from sizing_ga.cli.commands import app
from sizing_ga.technologies import REGISTRY

HERE = Path(__file__).resolve().parent
MODULES = ("", ".studies", ".weather", ".network", ".technologies")
DESIGN = {"boiler.heat": 8, "pump.heat": 4, "chp.electric": 2, "tank.energy": 20, "pv.electric": 2}
FIGURES = ("annual_cost", "lcoh", "emissions_t", "lpsp")
# The other classes are only returned or subclassed, so their constructors are internal.
BUILT_BY_USERS = ("InputError", "Quantity", "Scenario", "Varying")
# Members that are internal, although the docs hold their names.
INTERNAL = re.compile(
    r"Case\.system|.*Result\.operation|.*Size\.(lower|most|unit)|.*Builder\.asset"
)


def parameters(function):
    """By name, in the order of their positions: the kind, and the default or "required"."""
    found = {}
    for name, each in inspect.signature(function).parameters.items():
        if typing.get_origin(each.annotation) is typing.Unpack:
            options = typing.get_args(each.annotation)[0].__annotations__
            found |= dict.fromkeys(options, "KEYWORD_ONLY optional")
        elif not name.startswith("_"):
            default = "required" if each.default is each.empty else repr(each.default)
            found[name] = each.kind.name + ("" if "VAR_" in each.kind.name else f" {default}")
    return found


def members(cls):
    """The parameters of each method, and None for each attribute; none that a library brings."""
    found = {}
    for base in reversed(cls.__mro__):
        if base.__module__.startswith("sizing_ga"):
            assigned = re.findall(r"self\.(\w+)(?=(?:, self\.\w+)*(?::.+)? = )", _source(base))
            found |= dict.fromkeys([*inspect.get_annotations(base), *assigned, *vars(base)])
    return {
        name: parameters(member) if inspect.isroutine(member := getattr(cls, name, None)) else None
        for name in sorted(found)
        if not name.startswith("_")
    }


def _source(cls):
    """Of an `__init__` that is written out, since only that shows a plain class's attributes."""
    written = "__init__" in vars(cls) and not dataclasses.is_dataclass(cls)
    return inspect.getsource(cls.__init__) if written else ""


def interface():
    """The interface of the version that is imported, with every member of its public classes."""
    functions, classes, names = {}, {}, {}
    for module in (importlib.import_module(f"sizing_ga{suffix}") for suffix in MODULES):
        names[module.__name__] = sorted(module.__all__)
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(thing):
                classes[path] = members(thing)
            if inspect.isfunction(thing) or name in BUILT_BY_USERS:
                functions[path] = parameters(thing)
    program = typer.main.get_command(app)
    return {
        "names": names,
        "functions": functions,
        "classes": classes,
        "technologies": {name: _keys(REGISTRY[name]) for name in sorted(REGISTRY)},
        "commands": {n: _options(c) for n, c in {"": program, **program.commands}.items()},
    }


def _keys(technology):
    return {
        field.alias or name: "required"
        if field.is_required()
        else repr(field.get_default(call_default_factory=True))
        for name, field in technology.model_fields.items()
    }


def _options(command):
    """By flag, or by position for an argument: what it takes, and its default."""
    found, positions = {}, itertools.count(1)
    for each in command.params:
        if each.param_type_name == "argument":
            flags, takes = [f"argument {next(positions)}"], "value"
        else:
            flags = each.opts + each.secondary_opts
            takes = "switch" if each.is_flag else "values" if each.multiple else "value"
        found |= dict.fromkeys(flags, f"{takes} {'required' if each.required else each.default}")
    return found


def documented(found, docs):
    """Without the members that no page shows as code, which are internal."""
    text = "\n".join(page.read_text(encoding="utf-8") for page in sorted(docs.glob("*.md")))
    words = set(re.findall(r"\w+", " ".join(re.findall(r"```.*?```|`[^`]+`", text, re.DOTALL))))
    classes = {
        path: {
            name: member
            for name, member in each.items()
            if name in words and not INTERNAL.fullmatch(f"{path.split('.')[-1]}.{name}")
        }
        for path, each in found["classes"].items()
    }
    return found | {"classes": classes}


def write_case(folder):
    folder.mkdir(parents=True)
    shutil.copy(HERE / "case.yaml", folder)
    hour = np.arange(48)
    day = np.sin((hour - 6) * np.pi / 12)
    series = {
        "load_kw": 7000 - 2000 * day + 40 * hour,
        "price": 70 + 50 * np.sin(hour / 2.5) + 20 * day,
        "cop": 2.8 + 0.4 * day,
        "sun": 0.7 * np.maximum(day, 0),
    }
    time = pd.date_range("2019-03-01", periods=len(hour), freq="h", name="time")
    pd.DataFrame(series, index=time).round(2).to_csv(folder / "series.csv")


def figures(case):
    rule, milp = sizing_ga.simulate(case, DESIGN), sizing_ga.solve_milp(case, DESIGN)
    runs = {"rule": rule, "milp": milp, "free_milp": sizing_ga.solve_milp(case)}
    return {"design": DESIGN} | {
        name: {key: getattr(result, key) for key in FIGURES} | {"keys": list(result.to_dict())}
        for name, result in runs.items()
    }


def main(docs):
    folder = HERE / sizing_ga.__version__
    print(f"Recording {Path(sizing_ga.__file__).parent} in {folder}")
    folder.mkdir()
    write_case(folder / "case")
    os.chdir(folder)  # so that no path of this machine is recorded
    for command in (
        "size case/case.yaml --out result --jobs 1",
        "verify result",
        "study case/case.yaml --out study --jobs 1",
    ):
        subprocess.run([sys.executable, "-m", "sizing_ga", *command.split()], check=True)
    for name, content in {
        "figures.json": figures(sizing_ga.load_case("case/case.yaml")),
        "interface.json": documented(interface(), docs),
    }.items():
        Path(name).write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if sys.argv[1:] else HERE.parents[1] / "docs")
