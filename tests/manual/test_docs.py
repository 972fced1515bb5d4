"""The manual's examples and the notebooks run. The recipes have tests of their own."""

import re

import examples
import nbformat
import pytest
from examples import EXAMPLE, PAGES, ROOT
from nbclient import NotebookClient

import relayflow as rf
from relayflow import _core


def name(path):
    return path.relative_to(ROOT).as_posix()


def text(path):
    return (ROOT / path).read_text(encoding="utf-8")


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if EXAMPLE.search(text(p)) and p.name != "recipes.md"], ids=name
)
def test_examples_give_what_the_page_says(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [path for _, path in examples.run(page) if not path.exists()] == []


@pytest.mark.parametrize(
    "example",
    [
        "print(1.3)  # 1.2\n```",
        "print(1.6)  # about 1.2\n```",
        "print(2e-9)  # about 1.0e-09\n```",
        "print(4)  # about 3\n```",
        "print('1.2 bits')  # about 1.2 dB\n```",
        "print(1.2)\n```",
        "print(1.6)\n```\n```text\n1.2\n```",
        "x = 1\n```\n<!-- check\nassert x == 2\n-->",
        'import relayflow as rf; rf.Network.uniform(3).plot()\n```\n<img src="unchecked.png">',
    ],
)
def test_a_wrong_or_unchecked_example_fails(example, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"```python\n{example}\n")
    with pytest.raises(AssertionError):
        list(examples.run(page))


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_to_files(page):
    targets = re.findall(r"(?:\]\(|src=\")(?!https:|#)([^)#\"]+)", text(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_picture_is_shown():
    shown = set(re.findall(r"images/([\w.]+)", "".join(map(text, PAGES))))
    assert {path.name for path in ROOT.glob("docs/images/*")} == shown


def test_the_reference_lists_every_public_name_once():
    listed = re.findall(r"^   (\w+)$", text("docs/reference/index.md"), re.MULTILINE)
    assert sorted(listed) == sorted(rf.__all__)


def test_the_table_of_protocols_lists_them_all():
    table = text("docs/protocols.md")
    assert [name for name in _core.protocol_names() if f"| `{name}` |" not in table] == []


# The second draws the paper's figures, and has a test of its own.
@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/[!2]*.ipynb")), ids=name)
def test_notebook_runs_and_draws(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not any("Warning" in output.get("text", "") for output in outputs)
