import ast
import graphlib
import inspect
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import mclab

PACKAGE = Path(mclab.__file__).parent
LAYERS = {
    "engine": 0,
    "sampling": 1,
    "estimation": 2,
    "cable": 3,
    "plots": 4,
    "explorers": 5,
    "homework": 5,
    "teaching": 6,
    "cli": 7,
}


def imported_by(path):
    """Return the names that a file imports, inside its functions too."""
    names = []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path.name} has a relative import"
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return [name for name in names if name.startswith("mclab.")]


def layers_imported_by(path):
    return {name.split(".")[1] for name in imported_by(path)} & LAYERS.keys()


def test_every_subpackage_has_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == LAYERS.keys()


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        for other in layers_imported_by(path) - {layer}:
            assert LAYERS[other] < LAYERS[layer], f"{path.relative_to(PACKAGE)} imports {other}"


def test_no_files_import_each_other_in_a_circle():
    files = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path
        for path in PACKAGE.rglob("*.py")
    }
    modules = {name.removesuffix(".__init__"): path for name, path in files.items()}

    def home(name):
        return name if name in modules else name.rpartition(".")[0]

    graph = {
        name: set(map(home, imported_by(path))) & modules.keys() for name, path in modules.items()
    }
    assert "mclab.engine.claims" in graph["mclab"]
    graphlib.TopologicalSorter(graph).prepare()  # raises CycleError, which names the circle


def test_importing_mclab_loads_no_plotting_or_jupyter_code():
    code = "import sys, mclab, mclab.cable; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "mclab.cable" in loaded
    assert not loaded & {"matplotlib", "IPython", "ipywidgets", "nbformat", "sympy", "openpyxl"}
    assert not loaded & {"tqdm", "pandas"}


@pytest.mark.parametrize("package", ["mclab", "mclab.cable", "mclab.plots", "mclab.homework"])
def test_signatures_that_jupyter_shows_keep_their_short_type_names(package):
    module = import_module(package)
    for item in (getattr(module, name) for name in module.__all__):
        methods = inspect.getmembers(item, inspect.isroutine) if inspect.isclass(item) else []
        for name, method in [("__init__", item), *methods]:
            is_ours = getattr(method, "__module__", None) and method.__module__.startswith("mclab")
            if is_ours and (name == "__init__" or not name.startswith("_")):
                hints = getattr(method, "__annotations__", {})
                assert "numpy." not in str(hints), f"{method.__module__} must postpone annotations"
