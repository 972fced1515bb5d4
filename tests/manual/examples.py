"""Runs the examples of a page, and checks what they print. As a script, it saves their pictures.

- A comment after `print(...)` is its output. After the word "about", numbers may differ a little.
- A `text` block after an example is its output instead, and its numbers may differ likewise.
- Each figure of an example needs a picture after it, and a check or a printed number.
- A comment `<!-- check ... -->` after an example holds code that runs next, unseen by readers.
- The comment `<!-- not run -->` before an example skips it.
"""

import contextlib
import io
import os
import re
import shlex
import sys
import tempfile
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib import pyplot
from PIL import Image

from relayflow._cli import main

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
# An example, and the text up to the next.
EXAMPLE = re.compile(
    r"(?<!<!-- not run -->\n)```(python|sh)\n(.*?)```(.*?)(?=```(?:python|sh)\n|\Z)", re.DOTALL
)
NUMBER = re.compile(r"-?\d+(?:\.\d*)?(?:e[-+]?\d+)?")


def is_near(number, quoted):
    """Within 15% of a probability or a large ratio, or else within 3 in the last digit."""
    value, decimals = float(quoted), len(quoted.partition(".")[2])
    if "e" in quoted or value >= 1000:
        return abs(float(number) - value) <= 0.15 * abs(value)
    return abs(float(number) - value) <= (3.001 * 10**-decimals if decimals else 0)


def agrees(line, quoted):
    if not quoted.startswith("about "):
        return line == quoted
    texts = line, quoted.removeprefix("about ")
    words, quoted_words = ("".join(NUMBER.sub("#", text).split()) for text in texts)
    return words == quoted_words and all(map(is_near, *map(NUMBER.findall, texts)))


def run_python(code, after, names):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(code, names)
    printed = output.getvalue().splitlines()
    if block := re.search(r"```text\n(.*?)```", after, re.DOTALL):
        quoted = [f"about {line}" for line in block[1].splitlines()]
    else:
        quoted = re.findall(r"print\(.*  # (.*)", code)
    assert len(printed) == len(quoted), f"it prints {printed}, and the page quotes {quoted}"
    assert all(map(agrees, printed, quoted)), f"it prints {printed}, and the page quotes {quoted}"

    checks = re.findall(r"<!-- check\n(.*?)-->", after, re.DOTALL)
    for check in checks:
        exec(check, {"np": np, **names})
    assert checks or quoted or not pyplot.get_fignums(), f"nothing checks the plot of\n{code}"


def run(page):
    """Runs in the current folder, and yields each figure with the path of its picture."""
    names = {"__name__": "example"}
    for language, code, after in EXAMPLE.findall(page.read_text(encoding="utf-8")):
        if language == "sh":
            # The figures and the make targets have tests of their own.
            for line in re.findall(r"^relayflow (?!figures)(.*)", code, re.MULTILINE):
                assert main(shlex.split(line, comments=True)) == 0
        else:
            run_python(code, after, names)
            pictures = [page.parent / path for path in re.findall(r'<img src="(.*?)"', after)]
            figures = list(map(pyplot.figure, pyplot.get_fignums()))
            assert len(figures) == len(pictures), f"each figure needs one picture after\n{code}"
            yield from zip(figures, pictures, strict=True)
        pyplot.close("all")


def save(figure, path):
    """With a palette, the file is a third as large."""
    drawn = io.BytesIO()
    figure.savefig(drawn, dpi=150, bbox_inches="tight")
    Image.open(drawn).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(path)


if __name__ == "__main__":
    matplotlib.use("Agg")
    chosen = sys.argv[1:] or [page.name for page in PAGES if "<img" in page.read_text("utf-8")]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for page in PAGES:
            if page.name in chosen:
                for figure, path in run(page):
                    save(figure, path)
                    print(path.relative_to(ROOT))
        os.chdir(ROOT)
