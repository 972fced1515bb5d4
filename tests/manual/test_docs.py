"""The manual's examples and the notebooks run. The recipes have tests of their own."""

import re
import shlex

import nbformat
import pytest
from nbclient import NotebookClient
from support import ROOT

import relayflow as rf
from relayflow import _core
from relayflow._cli import main

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
EXAMPLE = re.compile(r"(?<!<!-- not run -->\n)```(python|sh)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES[1:] if EXAMPLE.search(p.read_text()) and p.name != "recipes.md"],
    ids=lambda p: p.name,
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for language, code in EXAMPLE.findall(page.read_text()):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
            continue
        # The figures and the make targets have tests of their own.
        for line in re.findall(r"^relayflow (?!figures)(.*)", code, re.MULTILINE):
            assert main(shlex.split(line, comments=True)) == 0


def test_the_readme_prints_the_numbers_that_it_quotes(capsys):
    code = "".join(code for kind, code in EXAMPLE.findall(PAGES[0].read_text()) if kind == "python")
    exec(code, {})
    gap, ratio = map(float, re.findall(r"# about (\S+)", code))
    printed = list(map(float, capsys.readouterr().out.split()))
    assert printed == [pytest.approx(gap, abs=0.15), pytest.approx(ratio, rel=0.15)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"(?:\]\(|src=\")(?!https:|#)([^)#\"]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_and_protocol_is_documented():
    api, protocols = ((ROOT / "docs" / name).read_text() for name in ("api.md", "protocols.md"))
    assert [name for name in rf.__all__ if f"`{name}" not in api] == []
    assert [name for name in _core.protocol_names() if f"| `{name}` |" not in protocols] == []


# The second draws the paper's figures, and has a test of its own.
@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("notebooks/[!2]*.ipynb")), ids=lambda path: path.name
)
def test_notebook_runs_and_draws(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not any("Warning" in output.get("text", "") for output in outputs)
