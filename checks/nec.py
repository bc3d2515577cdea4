"""Solve wire stacks with nec2c, and write tests/data/nec.json and studies/data/wires.s16p.

    python checks/nec.py target/release/sfm [FOLDER]

FOLDER takes the place of the repository's root. Lengths are in wavelengths, wires lie along x, and
every number that is written is in ohms, amperes or volts a metre under NEC's e^{+jwt}.
"""

import itertools
import json
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Complex = NDArray[np.complex128]
Point = tuple[float, float, float]

# nec2c takes the speed of light as 299.8 m/µs, so a wavelength is one metre here.
MEGAHERTZ = 299.8
LOSS = 0.05
USERS = ((1.0, 2.0, 9.0), (-3.0, -1.0, 11.0))


@dataclass
class Wires:
    ports: list[Point]
    length: float
    radius: float
    segments: int = 11
    users: tuple[Point, ...] = USERS
    ground: bool = False

    def solve(self, loads: Complex, driven: list[int]) -> tuple[Complex, Complex]:
        """Port currents and the users' fields, for one volt at each driven port in turn."""
        middle, half = self.segments // 2 + 1, self.length / 2
        cards = ["CE"]
        for tag, (x, y, z) in enumerate(self.ports, 1):
            ends = f"{x - half:.6f} {y:.6f} {z:.6f} {x + half:.6f} {y:.6f} {z:.6f}"
            cards.append(f"GW {tag} {self.segments} {ends} {self.radius:g}")
        cards += [*(["GE 1", "GN 1"] if self.ground else ["GE 0"]), f"FR 0 1 0 0 {MEGAHERTZ} 0"]
        for tag, load in enumerate(loads, 1):
            cards.append(f"LD 4 {tag} {middle} {middle} {load.real:.9g} {load.imag:.9g}")
        for port in driven:
            cards.append(f"EX 0 {port + 1} {middle} 0 1 0")
            cards += [f"NE 0 1 1 1 {x} {y} {z} 0 0 0" for x, y, z in self.users]
        output = nec2c([*cards, "EN"])

        tables = output.split("CURRENTS AND LOCATION")[1:]
        rows = [numbers(table, 10)[: len(self.ports) * self.segments] for table in tables]
        currents = np.array(rows)[:, middle - 1 :: self.segments, 6:8] @ [1, 1j]
        polar = np.array([numbers(table, 9)[0][3:] for table in output.split("NEAR ELECTRIC FIELDS")[1:]])
        fields = polar[:, ::2] * np.exp(1j * np.radians(polar[:, 1::2]))
        return currents, fields.reshape(len(driven), len(self.users), 3)

    def self_impedance(self) -> complex:
        """The impedance of one wire alone. It is measured again near resonance, since nec2c prints five digits."""
        alone, load = Wires([(0, 0, 0)], self.length, self.radius, self.segments), 0j
        for _ in range(2):
            impedance = complex(1 / alone.solve(np.array([load]), [0])[0][0, 0]) - load
            load = -1j * impedance.imag
        return impedance

    def impedance(self) -> Complex:
        loads = np.full(len(self.ports), -1j * self.self_impedance().imag)
        admittance = self.solve(loads, list(range(len(self.ports))))[0].T
        return np.asarray(np.linalg.inv(admittance) - np.diag(loads), complex)

    def describe(self) -> dict[str, Any]:
        return {"length": self.length, "radius": self.radius, "ports": self.ports, "own": pairs(self.self_impedance())}


def nec2c(cards: list[str]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text("\n".join(cards) + "\n")
        subprocess.run(["nec2c", "-iin", "-oout"], cwd=folder, check=True)
        return Path(folder, "out").read_text()


def numbers(table: str, count: int) -> list[list[float]]:
    """The lines that hold this many numbers and nothing else."""
    lines = (line.split() for line in table.splitlines())
    is_number = re.compile(r"[-+]?[\d.]+(E[-+]\d+)?").fullmatch
    return [[float(word) for word in words] for words in lines if len(words) == count and all(map(is_number, words))]


def pairs(values: Complex | complex) -> Any:
    rounded = np.vectorize(lambda part: float(f"{part:.7g}"))
    return rounded(np.stack([np.asarray(values).real, np.asarray(values).imag], -1)).tolist()


def lattice(columns: int, rows: int, pitch: tuple[float, float], z: float) -> list[Point]:
    """The positions of a grid of wires, in sfm's serpentine order."""
    xs = [(i - (columns - 1) / 2) * pitch[0] for i in range(columns)]
    return [(x, (j - (rows - 1) / 2) * pitch[1], z) for j in range(rows) for x in (xs[::-1] if j % 2 else xs)]


def stack(length: float, gap: float = 0.25, height: float = 0) -> Wires:
    """A stack of wires. If a height is given, the stack stands that far above a perfect ground."""
    sheets = [(2, 1, height), (3, 3, height + 0.5), (3, 3, height + 0.5 + gap)]
    pitch = (max(0.5, length + 0.1), 0.5)
    ports = [port for nx, ny, z in sheets for port in lattice(nx, ny, pitch, z)]
    return Wires(ports, length, length / 500, ground=height > 0)


def designed_loads(sfm: str, wires: Wires, profile: str) -> list[float]:
    """X in units of R_r, from sfm's default search on that profile with the wires' self-reactance."""
    alone = wires.self_impedance()
    study = [f"element {{ profile = {profile}, loss = {LOSS}, reactance = {-alone.imag / alone.real} }}"]
    study += ["ground { z = 0 }"] * wires.ground
    for index, (z, plane) in enumerate(itertools.groupby(wires.ports, lambda port: port[2])):
        sites = ", ".join(f"({x}λ, {y}λ)" for x, y, _ in plane)
        study.append(f"plane p{index} {{ z = {z}λ, ports = at([{sites}]) }}")
    study += [f"user {{ at = ({x}λ, {y}λ, {z}λ) }}" for x, y, z in wires.users]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "wires.sfm")
        path.write_text("\n".join([*study, "network { pattern = diagonal }"]), encoding="utf-8")
        command = [sfm, "run", str(path), "--json", "--designs", "--no-cache"]
        results = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    return [round(float(x), 6) for x in np.diag(results["rows"][0]["design"]["reactance"])]


def reflector() -> Wires:
    """One sheet, and users on the feed's side of it."""
    ports = lattice(2, 1, (0.5, 0.5), 0) + lattice(5, 5, (0.5, 0.5), 1.5)
    return Wires(ports, 0.1, 0.1 / 500, users=((5.0, 1.0, -2.0), (-4.0, -3.0, -6.0)))


def loaded_case(sfm: str, wires: Wires, gap: float, profile: str = "point") -> dict[str, Any]:
    alone, reactances = wires.self_impedance(), designed_loads(sfm, wires, profile)
    # The feed's loads only tune it, so that its currents are printed to five useful digits.
    loads = LOSS * alone.real - 1j * np.array([alone.imag] * 2 + [x * alone.real for x in reactances])
    currents, fields = wires.solve(loads, [0, 1])
    solved = {"reactances": reactances, "currents": pairs(currents), "fields": pairs(fields)}
    return {**wires.describe(), "gap": gap, "loss": LOSS, "users": wires.users, **solved}


def full_wave_case(sfm: str, gap: float, height: float) -> dict[str, Any]:
    """Half-wave wires at 21 segments, under loads that are designed for five modes."""
    wires = stack(0.5, gap, height)
    wires.segments = 21
    case = loaded_case(sfm, wires, gap, "dipole(0.5λ, 0.001λ, modes = 5)")
    return {**case, "ground": wires.ground, "impedance": pairs(wires.impedance())}


def pair_case(length: float, radius: float, distance: float) -> dict[str, Any]:
    wires = Wires([(0, 0, 0), (0, distance, 0)], length, radius, 21)
    return {**wires.describe(), "impedance": pairs(wires.impedance())}


def swept_case(ratio: float) -> dict[str, Any]:
    """Two wires that resonate near the centre, at this many times its frequency."""
    return pair_case(0.47 * ratio, 0.001 * ratio, 0.3 * ratio)


def touchstone() -> str:
    """Two feeds, two sheets of six and two users, all of them wires near resonance."""
    pitch = (0.6, 0.4)
    planes = lattice(2, 1, pitch, 0) + lattice(2, 3, pitch, 0.3) + lattice(2, 3, pitch, 0.6)
    z = Wires([*planes, (1.5, 2.0, 6.0), (-1.0, -2.5, 7.0)], 0.47, 0.001, 21).impedance()
    defect = np.linalg.norm(z - z.T) / np.linalg.norm(z)
    z, reference = (z + z.T) / 2, 50 * np.eye(len(z))
    scattering = np.linalg.solve(z + reference, z - reference)
    lines = [
        "! Perfectly conducting wires of length 0.47 and radius 0.001 wavelengths, solved by nec2c.",
        f"! Written by checks/nec.py, as the symmetric part of a Z that was unreciprocal by {defect:.0e}.",
        f"# MHz S RI R 50\n{MEGAHERTZ}",
    ]
    fours = ((scattering + scattering.T) / 2).reshape(-1, 4)
    body = "\n".join(" " + " ".join(f"{s.real:.6e} {s.imag:.6e}" for s in four) for four in fours)
    return "\n".join(lines) + body + "\n"


def main(sfm: str, root: Path) -> None:
    short = stack(0.05)
    sizes = [(0.1, 0.25), (0.1, 0.125), (0.1, 0.0625), (0.2, 0.25), (0.3, 0.25), (0.5, 0.25)]
    scan = itertools.product([0.05, 0.1, 0.2, 0.3, 0.5], [0.05, 0.1, 0.25, 0.5])
    cases = {
        "short": [{**short.describe(), "impedance": pairs(short.impedance())}],
        "loaded": [loaded_case(sfm, stack(length, gap), gap) for length, gap in sizes],
        "reflecting": [loaded_case(sfm, reflector(), 0)],
        "full_wave": [full_wave_case(sfm, *case) for case in [(0.25, 0), (0.125, 0), (0.25, 0.25)]],
        "pairs": [pair_case(length, length / 500, distance) for length, distance in scan],
        "half_wave": [pair_case(0.5, radius, 0.5) for radius in (1e-3, 1e-5, 1e-7)],
        "swept": [swept_case(ratio) for ratio in (0.8, 0.9, 1, 1.1, 1.2)],
    }
    groups = (f'"{name}": [\n' + ",\n".join(map(json.dumps, group)) + "]" for name, group in cases.items())
    files = {"tests/data/nec.json": "{" + ",\n".join(groups) + "}\n", "studies/data/wires.s16p": touchstone()}
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]) if len(sys.argv) > 2 else Path(__file__).parent.parent)
