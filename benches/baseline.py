"""The speed and quality baseline: the paper's Algorithm 1, and plain L-BFGS, in NumPy and SciPy.

It is written the way a careful user would write it: LAPACK for the one inversion, adjoint gradients,
and spline tables of the kernel that are built before any clock starts.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.linalg import lu_factor, lu_solve
from scipy.optimize import minimize
from scipy.special import j0, jv

Array = NDArray[Any]

KAPPA, SIGMA, LOSS, REACTANCE, POWER = 2 * np.pi, 0.05, 0.05, 0.58, 10.0
EDGE, SPACING, FEED, USERS = 2 - 3 * SIGMA, 0.15, 4, 3


def gauss(end: float, panels: int) -> tuple[Array, Array]:
    x, w = np.polynomial.legendre.leggauss(16)
    half = end / panels / 2
    return (half * (2 * np.arange(panels)[:, None] + 1 + x)).ravel(), np.tile(half * w, panels)


@cache
def table(h: float) -> CubicSpline:
    """The kernel is A + B (dx² − dy²); this interpolates A and B against the planar offset."""
    tau = np.concatenate([[1e-6], np.arange(0.002, 0.6, 0.002), np.arange(0.6, 6.02, 0.008)])
    top = min(np.sqrt(42) / SIGMA, 42 / max(h, 1e-9))
    (theta, on_disc), (nu, on_ring) = gauss(np.pi / 2, 12), gauss(top, int(8 + 0.6 * top))
    rho = np.concatenate([KAPPA * np.sin(theta), np.hypot(KAPPA, nu)])
    disc = on_disc * KAPPA * np.sin(theta) * np.exp(1j * KAPPA * np.cos(theta) * h)
    weight = np.concatenate([disc, -1j * on_ring * np.exp(-nu * h)]) * 1.5 / KAPPA * np.exp(-((SIGMA * rho) ** 2))
    x, q = np.outer(tau, rho), rho**2 / (2 * KAPPA**2)
    values = np.stack([j0(x) @ (weight * (1 - q)), jv(2, x) @ (weight * q) / tau**2], -1)
    return CubicSpline(tau, values, bc_type=((1, np.zeros(2)), "not-a-knot"))


def lattice(side: int) -> Array:
    line = (np.arange(side) - (side - 1) / 2) / 2
    return np.array([(x, y) for row, y in enumerate(line) for x in line[:: -1 if row % 2 else 1]])


def support(pattern: str, sheets: int, sites: int) -> Array:
    sheet, site = np.divmod(np.arange(sheets * sites), sites)
    layers, steps = abs(sheet[:, None] - sheet), abs(site[:, None] - site)
    supports: dict[str, Array] = {
        "diagonal": (layers == 0) & (steps == 0),
        "group(2)": (layers == 0) & (site[:, None] // 2 == site // 2),
        "vertical": (layers <= 1) & (steps == 0),
        "tree": (layers == 0) & (steps <= 1),
        "vertical_full": steps == 0,
        "full_layer": layers == 0,
        "stackwide": layers >= 0,
    }
    return supports[pattern]


class Scene:
    """The paper's scenario with the users of one drop."""

    def __init__(self, drop: int, sheets: int, side: int, gap: float) -> None:
        self.heights = [0.0] + [0.5 + gap * sheet for sheet in range(sheets)]
        counts = [FEED] + [side**2] * sheets
        self.planes = [slice(end - count, end) for count, end in zip(counts, np.cumsum(counts))]
        self.z, self.start = np.repeat(self.heights, counts), np.vstack([lattice(2)] + [lattice(side)] * sheets)
        rng = np.random.default_rng(drop)
        self.at = np.column_stack([rng.uniform(-4, 4, (USERS, 2)), self.heights[-1] + rng.uniform(8, 14, USERS)])
        drawn = rng.normal(size=(USERS, 3)) + 1j * rng.normal(size=(USERS, 3))
        self.polarization = drawn / np.linalg.norm(drawn, axis=1, keepdims=True)
        self.gain = np.ones((USERS, 1))
        self.gain = (abs(self.channel(self.start)[:, :FEED]) ** 2).mean(1, keepdims=True) ** -0.5
        self.self_impedance = table(0.0)(0)[0].real + LOSS + 1j * REACTANCE
        self.impedance(self.start)

    def channel(self, xy: Array) -> Array:
        ray = self.at[:, None] - np.column_stack([xy, self.z])
        r = np.linalg.norm(ray, axis=-1)
        u, x, psi = ray / r[..., None], KAPPA * r, self.polarization.conj()
        h0 = -1j * np.exp(1j * x) / x
        h1 = h0 * (1 / x - 1j)
        field = (h0 - h1 / x) * psi[:, :1] + (3 * h1 / x - h0) * u[..., 0] * np.einsum("kni,ki->kn", u, psi)
        return np.asarray(1.5 * self.gain * field * np.exp(-0.5 * (SIGMA * KAPPA) ** 2 * (1 - u[..., 2] ** 2)))

    def impedance(self, xy: Array, with_gradient: bool = False) -> Array:
        """Z, stacked with its derivatives by the first port's x and y if they are wanted."""
        out = np.empty((3 if with_gradient else 1, len(xy), len(xy)), complex)
        for a, rows in enumerate(self.planes):
            for b, columns in enumerate(self.planes[: a + 1]):
                dx, dy = np.moveaxis(xy[rows, None] - xy[None, columns], -1, 0)
                spline, tau, skew = table(round(self.heights[a] - self.heights[b], 12)), np.hypot(dx, dy), dx**2 - dy**2
                v = spline(tau)
                blocks = [v[..., 0] + v[..., 1] * skew]
                if with_gradient:
                    d = spline(tau, 1)
                    outward = (d[..., 0] + d[..., 1] * skew) / np.maximum(tau, 1e-12)
                    blocks += [(outward + 2 * v[..., 1]) * dx, (outward - 2 * v[..., 1]) * dy]
                for index, block in enumerate(blocks):
                    out[index, rows, columns], out[index, columns, rows] = block, -block.T if index else block.T
        np.fill_diagonal(out[0], self.self_impedance)
        return out

    def push_out(self, xy: Array) -> Array:
        xy = xy.clip(-EDGE, EDGE)
        for plane in self.planes:
            for _ in range(30):
                offsets = xy[plane, None] - xy[None, plane]
                r = np.linalg.norm(offsets, axis=-1) + np.eye(len(offsets))
                short = (SPACING * 1.000001 - r).clip(0)
                if short.max() < SPACING * 1e-6:
                    break
                xy[plane] = (xy[plane] + (offsets * (short / r / 2)[..., None]).sum(1)).clip(-EDGE, EDGE)
        return xy


class Circuit:
    """The stack on the loads `x`."""

    def __init__(self, z: Array, g: Array, x: Array) -> None:
        self.g, self.lu = g, lu_factor(z[FEED:, FEED:] + 1j * x, check_finite=False)
        self.b = lu_solve(self.lu, z[FEED:, :FEED], check_finite=False)
        self.channel = g[:, :FEED] - g[:, FEED:] @ self.b
        self.price = (z[:FEED, :FEED] - z[:FEED, FEED:] @ self.b).real

    def heard(self, w: Array) -> tuple[Array, Array, Array]:
        """The signals, each user's received power, and its interference and noise, with W scaled to the budget."""
        s = self.channel @ w
        total = (abs(s) ** 2).sum(1) + np.vdot(w, self.price @ w).real / POWER
        return s, total, total - abs(s.diagonal()) ** 2

    def rate(self, w: Array) -> float:
        _, total, rest = self.heard(w)
        return float(np.log2(total / rest).sum())

    def gradients(self, w: Array) -> tuple[float, Array, Array, Array]:
        """The rate, and its gradients by Z, by the channels and by W."""
        s, total, rest = self.heard(w)
        by_signal = 2 / np.log(2) * s.conj() * (1 / total[:, None] - (1 - np.eye(USERS)) / rest[:, None])
        by_power = (1 / total - 1 / rest).sum() / POWER / np.log(2)
        currents, adjoint = np.vstack([w, -self.b @ w]), by_power * np.vstack([w.conj(), -self.b @ w.conj()])
        adjoint[FEED:] -= lu_solve(self.lu, self.g[:, FEED:].T, check_finite=False) @ by_signal
        by_z, by_w = adjoint @ currents.T, (self.channel.T @ by_signal).conj() + 2 * by_power * self.price @ w
        return float(np.log2(total / rest).sum()), by_z + by_z.T, by_signal @ currents.T, by_w

    def wmmse(self, w: Array | None = None) -> Array:
        low = np.linalg.cholesky(self.price)
        h = np.linalg.solve(low, self.channel.conj().T).conj().T
        v, last = h.conj().T / np.linalg.norm(h, axis=1) if w is None else low.T @ w, -1.0
        for _ in range(50):
            v = v * np.sqrt(POWER) / np.linalg.norm(v)
            s = h @ v
            total = (abs(s) ** 2).sum(1) + 1
            receive, weight = s.diagonal() / total, total / (total - abs(s.diagonal()) ** 2)
            rate = np.log2(weight).sum()
            if rate - last < 1e-6:
                break
            last, penalty = rate, weight * abs(receive) ** 2
            system = penalty[:, None] * (h @ h.conj().T) + penalty.sum() / POWER * np.eye(USERS)
            v = h.conj().T @ np.linalg.solve(system, np.diag(weight * receive))
        return np.linalg.solve(low.T, v * np.sqrt(POWER) / np.linalg.norm(v))


def first_point(z: Array, g: Array) -> tuple[Array, Array]:
    """The best of seven uniform loads, and its precoder."""
    points = []
    for detuning in (0, 1, -1, 3, -3, 10, -10):
        x = (detuning - REACTANCE) * np.eye(len(z) - FEED)
        circuit = Circuit(z, g, x)
        w = circuit.wmmse()
        points.append((circuit.rate(w), x, w))
    return max(points, key=lambda point: point[0])[1:]


def alternate(scene: Scene, allowed: Array, moving: bool) -> float:
    """Eight rounds of Algorithm 1, with ten Armijo steps in each block."""
    xy = scene.start
    z, g = scene.impedance(xy)[0], scene.channel(xy)
    x, w = first_point(z, g)
    steps = {"loads": 1.0, "ports": 0.05}
    for _ in range(8):
        w = Circuit(z, g, x).wmmse(w)
        for block in ["loads"] * 10 + ["ports"] * (10 * moving):
            rate, by_z, by_g, _ = Circuit(z, g, x).gradients(w)
            if block == "loads":
                direction = -by_z[FEED:, FEED:].imag / 2 * allowed
            else:
                nudged = (scene.channel(xy + 1e-6 * axis) for axis in np.eye(2))
                parts = zip(scene.impedance(xy, True)[1:], nudged)
                direction = np.column_stack(
                    [(by_z * dz).real.sum(1) + (by_g * (n - g)).real.sum(0) * 1e6 for dz, n in parts]
                )
            slope = float(np.linalg.norm(direction))
            for _ in range(20):
                change = direction * steps[block] / slope
                if block == "loads":
                    trial = xy, z, g, x + change
                else:
                    moved = scene.push_out(xy + change)
                    trial = moved, scene.impedance(moved)[0], scene.channel(moved), x
                if Circuit(*trial[1:]).rate(w) >= rate + 1e-4 * steps[block] * slope:
                    (xy, z, g, x), steps[block] = trial, 2 * steps[block]
                    break
                steps[block] /= 2
    return Circuit(z, g, x).rate(w)


def joint(scene: Scene, allowed: Array, evaluations: int) -> float:
    """L-BFGS on the loads and the precoder together."""
    z, g = scene.impedance(scene.start)[0], scene.channel(scene.start)
    x, w = first_point(z, g)
    n, m = np.nonzero(np.triu(allowed))

    def cost(point: Array) -> tuple[float, Array]:
        x[n, m] = x[m, n] = point[: len(n)]
        rate, by_z, _, by_w = Circuit(z, g, x).gradients(point[len(n) :].view(complex).reshape(w.shape))
        by_x = -by_z[n + FEED, m + FEED].imag * np.where(n == m, 0.5, 1)
        return -rate, -np.concatenate([by_x, by_w.ravel().view(float)])

    options = {"maxfun": evaluations, "maxiter": evaluations, "maxcor": 20}
    start = np.concatenate([x[n, m], w.ravel().view(float)])
    return -float(minimize(cost, start, jac=True, method="L-BFGS-B", options=options).fun)
