"""One ideal surface of 256 diagonal atoms: sfm beside an alternating optimization in NumPy, on the same channels.

    python benches/surface.py target/release/sfm

The NumPy search is the usual one of the literature on reconfigurable surfaces (Pan et al., IEEE Trans. Wireless Commun. 19, 2020).
It takes turns between a pass of WMMSE on the precoder and steps of majorization on the phases.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.complex128]

DROPS = 8
STUDY = f"""study {{ frequency = 3 GHz, drops = {DROPS} }}
let effort = automatic
let tries = 4
element {{ profile = point }}
plane station {{ ports = grid(4, 1) }}
plane surface {{ z = 50 m, ports = grid(16, 16), link = rayleigh(correlation = none), path_loss = 67 dB }}
users {{ count = 4, range = -12 m..-8 m, half_width = 5 m, channel = rayleigh(correlation = none), path_loss = exponent(2.8) }}
network {{ pattern = diagonal }}
budget {{ power = 30 dBm, noise = -90 dBm }}
scheme surface {{ model = ideal_surface, evaluations = effort, starts = tries }}
scheme bare {{ loads = open }}
sweep timed {{ schemes = [surface] }}
"""


def alternate(direct: Matrix, reflected: Matrix, incident: Matrix, power: float, seed: int) -> float:
    """The sum rate once a round gains less than 10⁻³, which is sfm's tolerance too."""
    theta = np.exp(2j * np.pi * np.random.default_rng(seed).random(len(incident)))
    channel = direct + (reflected * theta) @ incident
    precoder = np.linalg.solve(channel.conj().T @ channel + len(channel) / power * np.eye(channel.shape[1]), channel.conj().T)
    rate = -np.inf
    for _ in range(5000):
        precoder *= np.sqrt(power) / np.linalg.norm(precoder)
        signals = channel @ precoder
        total = np.sum(np.abs(signals) ** 2, axis=1) + 1
        weights = total / (total - np.abs(np.diag(signals)) ** 2)
        before, rate = rate, float(np.sum(np.log2(weights)))
        if rate - before < 1e-3:
            break
        filters = np.diag(signals).conj() / total
        # The weighted error is ‖Aθ + b‖², with a row for each user and stream.
        scales = (np.sqrt(weights) * filters)[:, None]
        rows = ((scales * reflected)[:, None, :] * (incident @ precoder).T).reshape(-1, len(theta))
        offsets = (scales * (direct @ precoder) - np.diag(np.sqrt(weights))).ravel()
        curvature = np.linalg.eigvalsh(rows @ rows.conj().T)[-1]
        for _ in range(10):
            theta = np.exp(1j * np.angle(curvature * theta - rows.conj().T @ (rows @ theta + offsets)))
        channel = direct + (reflected * theta) @ incident
        heard = scales * channel
        loading = np.sum(np.abs(scales) ** 2) / power
        precoder = np.linalg.solve(heard.conj().T @ heard + loading * np.eye(heard.shape[1]), heard.conj().T * np.sqrt(weights))
    return rate


def timed(command: list[str]) -> tuple[float, float]:
    """The mean rate, and the least CPU time of five runs of the whole process."""
    times = []
    for _ in range(5):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        output = subprocess.run(command, check=True, capture_output=True).stdout
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        times.append(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
    return float(np.mean([row["metrics"]["promised_rate"] for row in json.loads(output)["rows"]])), min(times)


def main() -> None:
    sfm = str(Path(sys.argv[1]).resolve())
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("timed.sfm").write_text(STUDY)
        Path("bare.sfm").write_text(STUDY.replace("[surface]", "[bare]"))
        problems = []
        for drop in range(DROPS):
            subprocess.run([sfm, "export", "bare.sfm", "drop.npz", f"--row={drop}"], check=True, capture_output=True)
            with np.load("drop.npz") as arrays:
                problems.append((arrays["G"][:, :4], arrays["G"][:, 4:], arrays["Z"][4:, :4] / 2, float(arrays["power"])))
        times = []
        for _ in range(3):
            begun = time.process_time()
            rates = [alternate(*problem, seed) for seed, problem in enumerate(problems)]
            times.append(time.process_time() - begun)
        print(f"{'NumPy':<36} rate {np.mean(rates):.2f}, in {min(times):.2f} s")
        for name, flags in [("default effort", []), ("starts = 1, evaluations = 40", ["--set=effort=40", "--set=tries=1"])]:
            rate, spent = timed([sfm, "run", "timed.sfm", "--json", "--no-cache", "--jobs=1", *flags])
            print(f"sfm, {name:<31} rate {rate:.2f}, in {spent / min(times):.2f} of that time")


if __name__ == "__main__":
    main()
