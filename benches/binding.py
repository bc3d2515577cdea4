"""The value and the gradient of python/examples/secrecy.py, against the same in NumPy. Needs the Python package.

python benches/binding.py
"""

import os
import runpy
import timeit
from pathlib import Path

# OpenBLAS reads this when NumPy is first imported.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lu_factor, lu_solve

Real = NDArray[np.float64]
example = runpy.run_path(str(Path(__file__).parent.parent / "python/examples/secrecy.py"))
stack = example["stack"]
z, g, feed = stack.impedance(), stack.channels(), stack.feed_ports
atoms, border = np.asfortranarray(z[feed:, feed:]), np.hstack([z[feed:, :feed], g[:, feed:].T])


def cost(p: Real) -> tuple[float, Real]:
    """One LU factorization, and one solve for the feed and the users together."""
    x, w = p[: stack.atoms], p[stack.atoms :].view(complex)
    loaded = atoms.copy(order="F")
    loaded[np.diag_indices(stack.atoms)] += 1j * x
    solved = lu_solve(lu_factor(loaded, overwrite_a=True, check_finite=False), border, check_finite=False)
    transfer = border.T @ solved[:, :feed]
    channel = g[:, :feed] - transfer[feed:]
    signals, voltages = channel @ w, (z[:feed, :feed] - transfer[:feed]).real @ w
    noise = np.vdot(w, voltages).real / stack.power
    heard = noise + abs(signals) ** 2
    by_signals, by_noise = [-2, 2] * signals / heard, (1 / heard[1] - 1 / heard[0]) / stack.power
    adjoint = solved @ np.concatenate([by_noise * w, by_signals]).conj()
    by_x = -(adjoint * (solved[:, :feed] @ w)).imag
    by_w = by_signals @ channel.conj() + 2 * by_noise * voltages
    return np.log(heard[1] / heard[0]), np.concatenate([by_x, by_w.view(float)])


if __name__ == "__main__":
    point = np.random.default_rng(1).normal(size=len(example["start"]))
    np.testing.assert_allclose(np.hstack(example["cost"](point)), np.append(*cost(point)), atol=1e-10)
    timers = [timeit.Timer(lambda f=f: f(point)) for f in (example["cost"], cost)]  # type: ignore[misc]
    fast, slow = np.min([[timer.timeit(200) / 200 * 1e6 for timer in timers] for _ in range(20)], 0)
    print(f"{stack.atoms} atoms: sfm {fast:.0f} µs, NumPy {slow:.0f} µs, {slow / fast:.2f} times faster")
