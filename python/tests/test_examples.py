import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import eigh

ROOT = Path(__file__).parents[2]


def blocks(language):
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    return re.findall(f"```{language}\n(.*?)```", page, re.DOTALL)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    subprocess.run(["sfm", "new", "first"], check=True)


def test_the_secrecy_example_beats_the_bare_feed_and_stays_below_a_driven_stack():
    example = runpy.run_path(str(ROOT / "python/examples/secrecy.py"), run_name="__main__")
    stack = example["stack"]

    def capacity(ports):
        """The secrecy capacity with these ports driven (Khisti and Wornell, IEEE Trans. Inf. Theory 56, 2010)."""
        noise = stack.impedance()[:ports, :ports].real / stack.power
        user, eavesdropper = (noise + np.outer(row.conj(), row) for row in stack.channels()[:, :ports])
        return np.log(eigh(user, eavesdropper, eigvals_only=True)[-1])

    assert capacity(4) + 2 < -example["best"].fun < capacity(104)


def test_the_manuals_python_runs():
    Path("page.py").write_text("\n".join(blocks("python")), encoding="utf-8")
    names = runpy.run_path("page.py")
    assert Path("reports/first.pdf").exists() and names["gradient"].positions.shape == (names["stack"].atoms + 4, 2)


def test_the_manuals_matlab_reproduces_the_rate_in_octave():
    Path("recipe.m").write_text(blocks("matlab")[0] + "printf('%.12f %.12f', rate, d.rate)", encoding="utf-8")
    printed = subprocess.run(["octave-cli", "--quiet", "recipe.m"], capture_output=True, text=True, check=True).stdout
    ours, stored = map(float, printed.split()[-2:])
    assert ours == pytest.approx(stored, rel=1e-9) and ours > 5
