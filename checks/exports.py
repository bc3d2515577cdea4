"""Load sfm's exports with NumPy, SciPy, scikit-rf and PyYAML, and compute the design's rate from them.

python checks/exports.py target/release/sfm
"""

import csv
import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import skrf
import yaml
from numpy.testing import assert_allclose
from scipy.io import loadmat
from skrf.circuit import Circuit
from skrf.media import DefinedGammaZ0

OHMS, FEED = 20, 2
STUDY = f"""
study {{ drops = 2, frequency = 28 GHz }}
element {{ radiation_resistance = {OHMS} ohm }}
plane feed {{ ports = grid({FEED}, 1) }}
plane sheet[l in 1..2] {{ ports = random(3) }}
network {{ resistance = 0.01 }}
"""


# Words and numbers that YAML 1.1, which PyYAML reads, takes for something else unless they are written with care.
TEXTS = ["on", "NO", "~", "1e3", "1_000", "12:30", "2026-01-02", "0o7", "<<", "=", "a: b #c", " a\x85\u2028\ufffe"]
AWKWARD = f"""
study "no" {{ drops = 1 }}
let word = "on"
let eps = 0.05
element {{ loss = eps }}
plane feed {{ ports = grid(2, 1) }}
plane sheet {{ ports = grid(2, 1) }}
scheme off {{ loads = open }}
scheme null {{ loads = resonant }}
sweep yes {{ eps in [1e-6, 2.5e-7], word in {json.dumps(TEXTS, ensure_ascii=False)}, schemes = [off, null] }}
curve c {{ y in [1e-8, 1, 1e20], on = y, no = 1 / (y - 1), null = 1e-6 }}
"""


def check_yaml(sfm: Path, folder: Path) -> None:
    (folder / "y.sfm").write_text(AWKWARD, encoding="utf-8")
    for name in ("y.json", "y.yaml"):
        subprocess.run([sfm, "export", "y.sfm", name], cwd=folder, check=True, capture_output=True)
    ours = json.loads((folder / "y.json").read_bytes())
    # Compared as text, since True == 1 == 1.0 in Python.
    assert repr(yaml.safe_load((folder / "y.yaml").read_bytes())) == repr(ours)

    subprocess.run([sfm, "test", "y.sfm"], cwd=folder, check=False, capture_output=True, env={"CI": "false"})
    _, snapshot = yaml.safe_load_all((folder / "snapshots/y.snap.new").read_bytes())
    points = list(snapshot["results"]["c"][""].values())
    assert points[-1] == {"on": 1e20, "no": 0.0, "null": 1e-6}, points


def rate(arrays: Any) -> float:
    z, w = arrays["Z"], arrays["W"]
    induced = -np.linalg.solve(z[FEED:, FEED:] + arrays["R_M"] + 1j * arrays["X"], z[FEED:, :FEED] @ w)
    heard = abs(arrays["G"] @ np.vstack([w, induced])) ** 2
    return float(np.log2((heard.sum(1) + 1) / (heard.sum(1) - heard.diagonal() + 1)).sum())


def check(sfm: Path, folder: Path) -> None:
    def export(name: str, *flags: str) -> str:
        subprocess.run([sfm, "export", "s.sfm", name, *flags], cwd=folder, check=True, capture_output=True)
        return str(folder / name)

    (folder / "s.sfm").write_text(STUDY)
    rows = json.loads(Path(export("r.json")).read_text())["rows"]
    for arrays in (np.load(export("r.npz", "--row=1")), loadmat(export("r.mat", "--row=1"))):
        assert_allclose(rate(arrays), rows[1]["metrics"]["rate"], rtol=1e-9)
        assert_allclose(arrays["positions"], rows[1]["design"]["ports"], rtol=0)
        assert_allclose(arrays["all_rate"].ravel(), [row["metrics"]["rate"] for row in rows], rtol=0)

    bare, network = arrays["Z"], arrays["R_M"] + 1j * arrays["X"]
    for name, flags, ours in [
        ("z.s8p", [], bare),
        ("z.ts", [], bare),
        ("m.s6p", ["--network"], network),
        ("m.ts", ["--network"], network),
    ]:
        theirs = skrf.Network(export(name, "--row=1", *flags))
        assert_allclose(theirs.f, [28e9])
        assert_allclose(theirs.z[0], OHMS * ours.conj(), rtol=1e-7, atol=1e-7)


LINKED = f"""
study {{ drops = 1, frequency = 28 GHz }}
element {{ radiation_resistance = {OHMS} ohm }}
plane feed {{ ports = grid(2, 1) }}
plane sheet[l in 1..2] {{ ports = random(2) }}
network {{ pattern = stackwide, range = -3..3 }}
lines {{ impedance = 75 ohm, velocity = 0.7, attenuation = 0.4 dB }}
band {{ width = 10%, subcarriers = 3 }}
"""


def check_lines(sfm: Path, folder: Path) -> None:
    """Builds the listed parts and their lines in scikit-rf's circuit solver, at each subcarrier."""
    (folder / "l.sfm").write_text(LINKED)
    for name in ("l.csv", "l.s4p"):
        subprocess.run([sfm, "export", "l.sfm", name, "--network"], cwd=folder, check=True, capture_output=True)
    ours = skrf.Network(str(folder / "l.s4p"))
    assert_allclose(ours.f, 28e9 * (1 + np.array([-1, 0, 1]) / 30))
    gamma = ours.f / 299_792_458 * (0.4 * np.log(10) / 20 + 2j * np.pi / 0.7)
    media = DefinedGammaZ0(ours.frequency, z0_port=50, z0=75, gamma=gamma)

    def component(part: dict[str, str]) -> Any:
        if part["component"] == "capacitor":
            return media.capacitor(float(part["capacitance (pF)"]) * 1e-12)
        return media.inductor(float(part["inductance (nH)"]) * 1e-9)

    parts = list(csv.DictReader((folder / "l.csv").read_text(encoding="utf-8-sig").splitlines()))
    atoms = [part for part in parts if part["part"] == "atom"]
    nodes = []
    for number, atom in enumerate(atoms):
        load = component(atom) ** media.short()
        load.name = f"load {number}"
        nodes.append([(Circuit.Port(ours.frequency, f"port {number}", z0=50), 0), (load, 0)])
    for link in (part for part in parts if part["part"] == "link"):
        ends = [int(link[key]) - 1 for key in ("number", "to")]
        a, b = ([float(atoms[end][f"{axis} (mm)"]) for axis in "xyz"] for end in ends)
        assert_allclose(float(link["line (lambda)"]) * 299.792458 / 28, math.dist(a, b), rtol=1e-6)
        half = media.line(math.dist(a, b) / 2e3, unit="m")
        whole = half ** component(link) ** half
        whole.name = f"link {ends}"
        for side, end in enumerate(ends):
            nodes[end].append((whole, side))
    assert_allclose(Circuit(nodes).network.s, ours.s, atol=1e-6)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        check(Path(sys.argv[1]).resolve(), Path(scratch))
        check_yaml(Path(sys.argv[1]).resolve(), Path(scratch))
        check_lines(Path(sys.argv[1]).resolve(), Path(scratch))
    print("NumPy, SciPy, scikit-rf and PyYAML read back what sfm wrote")
