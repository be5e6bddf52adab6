"""The generated pages and the extension's stubs say what the code does."""

import ast
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import apertura
from apertura import _core
from apertura.cli._design import Header, section_types
from apertura.cli._schema import Model

ROOT = Path(__file__).resolve().parents[2]
STUBS = sorted((Path(apertura.__file__).parent / "_core").glob("[!_]*.pyi"))


def test_the_generated_pages_are_up_to_date():
    command = [sys.executable, ROOT / "docs" / "generate", "--check"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def descendants(cls):
    for child in cls.__subclasses__():
        yield child
        yield from descendants(child)


def test_every_key_of_a_design_file_is_described():
    models = {Header, *section_types().values(), *descendants(Model)}
    undescribed = [
        f"{model.__name__}.{name}"
        for model in models
        for name, field in model.model_fields.items()
        if model.__module__.startswith("apertura") and not field.description
    ]
    assert not undescribed


def declared(body):
    """The names that a stub's module or class defines, each with its node."""
    names = {}
    for node in body:
        if isinstance(node, ast.ClassDef | ast.FunctionDef):
            names[node.name] = node
        elif isinstance(node, ast.AnnAssign):
            names[node.target.id] = node
        elif isinstance(node, ast.Assign) and isinstance(node.value, ast.Constant):
            names[node.targets[0].id] = node
    return {name: node for name, node in names.items() if not name.startswith("_")}


def argument_count(function):
    """From the signature that pybind11 puts in the docstring; None if it is overloaded."""
    text = function.__doc__.partition("(")[2]
    depth, count = 0, int(not text.startswith(")"))
    for character in text.replace("*, ", ""):
        depth += (character in "([<") - (character in ")]>")
        if depth < 0:
            break
        count += character == "," and depth == 0
    return None if text.startswith("*args") else count


def differences(place, real, body):
    stub = declared(body)
    # The package reaches the values of an enumeration through __members__.
    names = [] if hasattr(real, "__members__") else [n for n in vars(real) if n[0] != "_"]
    for name in names:
        is_inherited = any(hasattr(base, name) for base in getattr(real, "__bases__", ()))
        if name not in stub and not is_inherited:
            yield f"{place}.{name} is not in the stub"
    for name, node in stub.items():
        if not hasattr(real, name):
            yield f"{place}.{name} is not in the extension"
        elif isinstance(node, ast.ClassDef):
            yield from differences(f"{place}.{name}", getattr(real, name), node.body)
        elif isinstance(node, ast.FunctionDef) and inspect.isroutine(getattr(real, name)):
            count = len(node.args.posonlyargs + node.args.args + node.args.kwonlyargs)
            if argument_count(getattr(real, name)) not in (None, count):
                yield f"{place}.{name} takes other arguments than its stub"


def test_every_part_of_the_extension_has_a_stub():
    parts = [name for name, value in vars(_core).items() if inspect.ismodule(value)]
    assert sorted(parts) == [stub.stem for stub in STUBS]


@pytest.mark.parametrize("stub", STUBS, ids=lambda stub: stub.stem)
def test_the_stubs_match_the_extension(stub):
    body = ast.parse(stub.read_text(encoding="utf-8")).body
    assert list(differences(stub.stem, getattr(_core, stub.stem), body)) == []
