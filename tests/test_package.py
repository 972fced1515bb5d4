"""What importing the package loads and offers, and how its modules import each other."""

import ast
import graphlib
import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest

import relayflow as rf


def test_import_and_estimation_load_no_heavy_library():
    code = (
        "import sys, relayflow as rf; rf.outage(rf.Network.uniform(4), snr_db=10, rate=1);"
        "print(*{name.partition('.')[0] for name in sys.modules})"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "relayflow" in loaded
    assert not loaded & {"matplotlib", "scipy", "pandas", "dask", "distributed", "h5py"}


def test_only_the_listed_names_are_public():
    assert {name for name in dir(rf) if not name.startswith("_")} == set(rf.__all__)


def imports(package):
    """For each module, those of the package that it imports, also lazily or for types alone."""

    def dotted(path):
        return ".".join(path.relative_to(package.parent).with_suffix("").parts)

    paths = {dotted(path): path for path in sorted(package.rglob("*.py"))}
    # A stub stands for a compiled module, which imports none of the others.
    modules = {name.removesuffix(".__init__") for name in paths}
    modules.update(map(dotted, package.rglob("*.pyi")))
    graph = {}
    for name, path in paths.items():
        found = set()
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                found.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                source = "." * node.level + (node.module or "")
                source = importlib.util.resolve_name(source, name.rpartition(".")[0])
                wanted = (f"{source}.{alias.name}" for alias in node.names)
                found.update(each if each in modules else source for each in wanted)
        graph[name.removesuffix(".__init__")] = found & modules
    return graph


def circle_in(graph):
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return []


def test_the_modules_import_each_other_in_no_circle():
    graph = imports(Path(rf.__file__).parent)
    # A function of this module is sent to workers, and imports the package in their processes.
    graph["relayflow._runs.worker"] -= {"relayflow", "relayflow._runs.worker"}
    assert circle_in(graph) == []


@pytest.mark.parametrize(
    ("line", "circle"),
    [
        ("from .. import leaf, compiled", set()),
        ("from ..first import name", {"pack.first", "pack.inner.second"}),
        ("def late():\n    from .. import first", {"pack.first", "pack.inner.second"}),
        ("if TYPE_CHECKING:\n    import pack.first", {"pack.first", "pack.inner.second"}),
        ("from .. import name", {"pack", "pack.first", "pack.inner.second"}),
    ],
)
def test_a_circle_is_found_however_it_is_written(tmp_path, line, circle):
    package = tmp_path / "pack"
    (package / "inner").mkdir(parents=True)
    files = {
        "__init__.py": "from .first import name",
        "first.py": "from .inner import second",
        "leaf.py": "import sys",
        "compiled.pyi": "",
        "inner/__init__.py": "",
        "inner/second.py": line,
    }
    for name, code in files.items():
        (package / name).write_text(code)
    assert set(circle_in(imports(package))) == circle
