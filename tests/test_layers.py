"""Imports flow one way, down the library's layers, and in the same way within each part."""

import ast
from pathlib import Path

import pytest

#: The layers of each package, from the top. A name imports only from later rows, so those in one
#: row are strangers. ``*`` stands for the package's other modules, which may import each other.
LAYERS = {
    (): """
        __main__
        _cli
        __init__
        stan pymc numpyro jax emcee blackjax exact
        _sampler
        _radius
        _analysis
        _storage
        _arrays _names _compiler _pointers
        _errors _types
    """,
    ("_cli",): """
        *
        drawing
    """,
    ("_sampler",): """
        hosts
        *
        warmup checks
        chains
        core
        model
    """,
    ("_radius",): """
        recipe
        exact
        *
    """,
    ("_analysis",): """
        readers
        *
    """,
}


def is_allowed(importer, imported):
    """Compare two modules in the package in which their paths part."""
    for depth, names in enumerate(zip(importer, imported, strict=False)):
        if names[0] == names[1]:
            continue
        if importer[:depth] not in LAYERS:
            return True
        lines = LAYERS[importer[:depth]].splitlines()
        rows = {name: row for row, line in enumerate(lines) for name in line.split()}
        other = "*" if "*" in rows else "__init__"
        upper, lower = (rows.get(name, rows[other]) for name in names)
        return upper < lower or upper == lower == rows.get("*")
    return True


def upward_imports(module, source):
    """Return what this source imports from the library, though it is not below the module."""
    imported = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            imported += [f"{node.module}.{alias.name}" for alias in node.names]
    ours = [tuple(name.split(".")[1:]) for name in imported if name.startswith("radial_updates.")]
    return [name for name in ours if not is_allowed(module, name)]


def test_no_module_imports_from_its_own_layer_or_above():
    root = Path(__file__).parent.parent / "src/radial_updates"
    paths = list(root.rglob("*.py"))
    assert paths
    for path in paths:
        module = path.relative_to(root).with_suffix("").parts
        assert not upward_imports(module, path.read_text(encoding="utf-8")), path


@pytest.mark.parametrize(
    ("name", "allowed"),
    [
        ("_sampler.checks.tails", False),
        ("_sampler.sample", False),
        ("sample", False),
        ("_sampler.core.plan", True),
        ("_analysis.gamma", True),
    ],
)
def test_an_import_across_or_upward_is_caught(name, allowed):
    found = upward_imports(("_sampler", "warmup", "step"), f"import radial_updates.{name}")
    assert bool(found) != allowed
