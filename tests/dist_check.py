"""`make dist-check`: installs relayflow into clean environments, and runs its main job from each.

Name any of wheel, sdist and git to check only those. The git URL installs the last commit.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def run(*command, cwd=ROOT):
    subprocess.run(command, check=True, cwd=cwd)


def built(folder, *arguments):
    run(sys.executable, "-m", "maturin", *arguments, "--out", folder / "dist")
    (package,) = (folder / "dist").iterdir()
    return package


def wheel(folder):
    package = built(folder, "build", "--release", "--interpreter", sys.executable)
    assert "-cp310-abi3-" in package.name, package.name
    return package


SOURCES = {
    "wheel": wheel,
    "sdist": lambda folder: built(folder, "sdist"),
    "git": lambda folder: f"git+{ROOT.as_uri()}",
}


def check(name):
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        run(sys.executable, "-m", "venv", folder / "env")
        run(folder / "env/bin/pip", "install", "--quiet", SOURCES[name](folder), cwd=folder)
        run(folder / "env/bin/relayflow", "figures", "--out", "figures", cwd=folder)
        assert len(list(folder.glob("figures/*.png"))) == 12
        (package,) = folder.glob("env/lib/*/site-packages/relayflow")
        assert (package / "py.typed").exists()
        assert (package / "_core.pyi").exists()
    print(f"{name}: installed and ran", flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or SOURCES:
        check(name)
