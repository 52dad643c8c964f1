import ast
import inspect
import re
import textwrap
from importlib import import_module

import pytest

MODULES = ("", ".studies", ".weather", ".network", ".technologies")
# Methods of public classes that no page of the docs names.
INTERNAL = {
    "Case.refuse_risks",
    "Quantity.allowed",
    "Quantity.parse",
    "Quantity.refuses",
    "Varying.parse",
}


def public_functions():
    for suffix in MODULES:
        module = import_module(f"sizing_ga{suffix}")
        for name in module.__all__:
            found = getattr(module, name)
            members = vars(found).items() if inspect.isclass(found) else [(name, found)]
            for member in [each for key, each in members if not key.startswith("_")]:
                function = inspect.unwrap(getattr(member, "__func__", member))
                if inspect.isfunction(function) and function.__qualname__ not in INTERNAL:
                    yield function


def section(docstring, title):
    """The indented lines under a heading such as `Args:`."""
    found = re.search(rf"^{title}:\n((?: {{4}}.*\n?)+)", docstring, re.MULTILINE)
    return found[1] if found else ""


@pytest.mark.parametrize("function", list(public_functions()), ids=lambda each: each.__qualname__)
def test_a_public_function_documents_what_it_takes_returns_and_raises(function):
    definition = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    docstring, signature = ast.get_docstring(definition) or "", inspect.signature(function)

    described = re.findall(r"^ {4}\*{0,2}(\w+): \S", section(docstring, "Args"), re.MULTILINE)
    assert described == [name for name in signature.parameters if name not in ("self", "cls")]
    if signature.return_annotation not in (None, "None"):
        assert section(docstring, "Returns"), "it returns something, and has no `Returns:`"
    if any(isinstance(node, ast.Raise) for node in ast.walk(definition)):
        assert section(docstring, "Raises"), "it raises, and has no `Raises:`"
