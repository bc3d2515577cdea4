"""Compare sfm with the NumPy baseline on the same users, and measure how it scales.

    python benches/compare.py target/release/sfm [speed] [quality] [mask] [scale] [jobs]

sfm's CPU time is that of its whole process. Each timing is the least of several, taken in turns.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

# OpenBLAS reads this when NumPy is first imported.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import baseline
import mask
import numpy as np

PATTERNS = ["diagonal", "group(2)", "vertical", "tree", "vertical_full", "full_layer", "stackwide"]
REPEATS = 5


@dataclass
class Run:
    rate: float
    cpu: float
    wall: float = 0
    megabytes: float = 0


def run_sfm(study: str, *flags: str, command: str = "run") -> Run:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as out:
        Path(folder, "s.sfm").write_text(study, encoding="utf-8")
        # GNU time is small, so the peak memory that it reports is not this interpreter's.
        call = ["time", "--format=%M", "--output=memory", os.path.abspath(sys.argv[1]), command, "s.sfm", *flags]
        begun = time.perf_counter()
        child = subprocess.Popen(
            call + ["--json"] * (command == "run"), cwd=folder, stdout=out, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(child.pid, 0)
        wall = time.perf_counter() - begun
        if status:
            raise SystemExit(f"sfm failed on\n{study}")
        out.seek(0)
        rows = json.loads(out.read() if command == "run" else Path(folder, "reports/s.json").read_bytes())["rows"]
        rate = sum(row["metrics"].get("rate", row["metrics"]["promised_rate"]) for row in rows) / len(rows)
        return Run(rate, usage.ru_utime + usage.ru_stime, wall, int(Path(folder, "memory").read_text()) / 1e3)


@dataclass
class Workload:
    sheets: int
    side: int
    gap: float
    drops: int
    pattern: str
    moving: bool = False

    def __post_init__(self) -> None:
        self.scenes = [baseline.Scene(drop, self.sheets, self.side, self.gap) for drop in range(self.drops)]
        self.allowed = baseline.support(self.pattern, self.sheets, self.side**2)

    def study(self, method: str) -> str:
        places = [[[f"{u}λ" for u in at] for at in scene.at] for scene in self.scenes]
        dipoles = [[[f"{p.real} + {p.imag}i" for p in psi] for psi in scene.polarization] for scene in self.scenes]
        moves = "feed = movable, atoms = movable, start = placed" * self.moving
        return f"""
            let set = 1
            let places = {places}
            let dipoles = {dipoles}
            plane feed {{}}
            plane sheet[l in 1..{self.sheets}] {{ z = λ/2 + (l - 1) * {self.gap}λ, ports = grid({self.side}, {self.side}) }}
            user[k in 1..3] {{ at = places[set][k], polarization = dipoles[set][k] }}
            network {{ pattern = {self.pattern} }}
            scheme timed {{ method = {method}, {moves} }}
            sweep sets {{ set in 1..{self.drops} }}""".replace("'", "")

    def numpy(self) -> Run:
        begun = time.process_time()
        rates = [baseline.alternate(scene, self.allowed, self.moving) for scene in self.scenes]
        return Run(sum(rates) / self.drops, time.process_time() - begun)

    def race(self, method: str) -> tuple[Run, Run]:
        turns = [(self.numpy(), run_sfm(self.study(method), "--no-cache", "--jobs=1")) for _ in range(REPEATS)]
        theirs, ours = (min(runs, key=lambda run: run.cpu) for runs in zip(*turns))
        return theirs, ours


def speed() -> None:
    print("| workload | NumPy rate | sfm rate | NumPy CPU s | sfm CPU s | times faster |")
    workloads = {
        "wiring": Workload(4, 5, 0.125, 8, "vertical_full"),
        "moving": Workload(2, 5, 0.25, 8, "full_layer", moving=True),
        "large": Workload(7, 8, 0.25, 1, "diagonal"),
    }
    for name, workload in workloads.items():
        theirs, ours = workload.race("alternating")
        times = f"{theirs.cpu:.2f} | {ours.cpu:.3f} | {theirs.cpu / ours.cpu:.1f}"
        print(f"| {name} | {theirs.rate:.2f} | {ours.rate:.2f} | {times} |", flush=True)


def quality() -> None:
    print("| pattern | NumPy Algorithm 1 | NumPy L-BFGS | sfm joint | CPU time over NumPy's Algorithm 1 |")
    for pattern in PATTERNS:
        workload = Workload(4, 5, 0.125, 8, pattern)
        theirs, ours = workload.race("joint")
        plain = sum(baseline.joint(scene, workload.allowed, 600) for scene in workload.scenes) / workload.drops
        print(
            f"| {pattern} | {theirs.rate:.2f} | {plain:.2f} | {ours.rate:.2f} | {ours.cpu / theirs.cpu:.2f} |",
            flush=True,
        )


def ideal_mask() -> None:
    print("| sheets | NumPy rate | CPU s | one start, 400 points: rate | share of that time | default: rate | share |")
    channels = mask.channels(32)
    with tempfile.TemporaryDirectory() as folder:
        for sheets in (1, 2, 4, 7, 10):
            np.save(Path(folder, "h.npy"), np.pad(channels, [(0, 0), (0, 0), (100 * sheets - 96, 0)]))
            study = f"""
                plane feed {{ ports = grid(4, 1) }}
                plane sheet[l in 1..{sheets}] {{ z = l * 5λ / {sheets}, ports = grid(10, 10) }}
                budget {{ snr = 0 dB }}
                users {{ count = 4, gain = 1, channel = file("{folder}/h.npy", time = physics) }}
                scheme textbook {{ model = ideal_mask, precoder = power_only }}"""
            begun = time.process_time()
            theirs = Run(float(np.mean(mask.rates(channels, sheets))), time.process_time() - begun)
            efforts: list[list[str]] = [["--set=starts=1", "--set=evaluations=400"], []]
            ours = [run_sfm(study, "--no-cache", "--jobs=1", *effort) for effort in efforts]
            cells = " | ".join(f"{run.rate:.2f} | {run.cpu / theirs.cpu:.2f}" for run in ours)
            print(f"| {sheets} | {theirs.rate:.2f} | {theirs.cpu:.1f} | {cells} |", flush=True)


def scale() -> None:
    print("| work | method | rate | seconds on two cores | MB | speed-up over one core |")
    for sheets, side, drops in [(4, 5, 256), (7, 10, 1), (4, 20, 1)]:
        for method in ("alternating", "joint"):
            study = f"""
                study {{ drops = {drops} }}
                aperture wide {{ size = {max(4, side / 2)}λ }}
                plane feed {{}}
                plane sheet[l in 1..{sheets}] {{ aperture = wide, ports = grid({side}, {side}) }}
                solver {{ method = {method} }}"""
            one, two = (run_sfm(study, "--no-cache", f"--jobs={jobs}") for jobs in (1, 2))
            measured = f"{two.rate:.2f} | {two.wall:.1f} | {two.megabytes:.0f} | {one.wall / two.wall:.2f}"
            print(f"| {drops} × {sheets} sheets of {side}×{side} | {method} | {measured} |", flush=True)


def jobs() -> None:
    print("| jobs | seconds | MB |")
    for count in (100, 1000, 10000):
        run = run_sfm("solver { method = alternating }", f"--drops={count}", "--jobs=2", command="report")
        print(f"| {count} | {run.wall:.1f} | {run.megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    parts = {"speed": speed, "quality": quality, "mask": ideal_mask, "scale": scale, "jobs": jobs}
    for name in sys.argv[2:] or parts:
        parts[name]()
