"""What the tests of `load_gains` share."""

import numpy as np
from support import DATA

import relayflow as rf

INPUTS = DATA / "inputs"
# The two draws in most of the sample files.
DRAWS = np.array([[[0, 4, 0.5], [1, 0, 2], [0.25, 3, 0]], [[0, 1, 0.1], [2, 0, 8], [0.3, 5, 0]]])
RECIPROCAL = np.triu(DRAWS) + np.triu(DRAWS).transpose(0, 2, 1)


def load_text(folder, text, name="table.csv", **options):
    (folder / name).write_text(text, encoding="utf-8")
    return rf.load_gains(folder / name, **options)


def from_db(values, sign=1):
    return 10 ** (sign * values / 10) * (1 - np.eye(values.shape[-1]))
