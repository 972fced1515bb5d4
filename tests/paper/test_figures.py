"""The command that draws the paper's figures. It is slow, so it runs once, from its notebook."""

import re

import nbformat
import numpy as np
import pandas as pd
from nbclient import NotebookClient
from numpy.testing import assert_allclose
from support import ROOT

import relayflow as rf


def test_the_figures_and_their_notebook(tmp_path):
    notebook = nbformat.read(ROOT / "notebooks" / "2_paper_figures.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("assert done.stderr == '', done.stderr"))
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    out = "".join(output.get("text", "") for output in outputs)
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert "Warning" not in out

    folder = tmp_path / "figures" / "paper"
    assert len(list(folder.glob("*.png"))) == 12
    # At an outage of 1e-4, by a separate implementation: fo, gls - fo and fo - flow_bound, in dB.
    known = [
        (14.20, 1.09, 1.93),
        (36.69, 1.26, 6.95),
        (10.77, 1.69, 3.42),
        (34.65, 1.96, 9.68),
        (12.63, 1.29, 1.55),
        (35.26, 1.35, 6.24),
        (14.21, 2.04, 1.73),
        (36.61, 1.78, 6.40),
    ]
    for path, expected in zip(sorted(folder.glob("fig*.json")), known, strict=True):
        curves = rf.OutageCurves.load(path)
        fo, gls, bound = (curves[name].snr_db_at(1e-4) for name in ("fo", "gls", "flow_bound"))
        assert_allclose([fo, gls - fo, fo - bound], expected, rtol=0, atol=0.15)
        assert all(curve.probability[-1] < 1e-8 for curve in curves.values())
    printed = np.array(re.findall(r"(\S+) \+- (\d\S+)", out), dtype=float)
    assert_allclose(printed[:, 0], [*np.ravel(known), 14.8, 14.2], rtol=0, atol=0.15)
    assert np.all((printed[:, 1] > 0) & (printed[:, 1] <= 0.07))
    assert "(7.05)" in out
    assert all(
        c.probability[-1] < 1e-12 for c in rf.OutageCurves.load(folder / "deep_tail.json").values()
    )
    slopes = pd.read_csv(folder / "tradeoff.csv").set_index("multiplexing_gain")
    assert_allclose(slopes.loc[0.8], 0.4, atol=0.05)
