"""Maximize the secrecy rate: what a user receives, less what an eavesdropper does."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

import sfm

Real = NDArray[np.float64]
stack = sfm.Stack("""
    plane feed { ports = grid(2, 2) }
    plane sheet[l in 1..4] { ports = grid(5, 5) }
    user { at = (1λ, 0, 10λ) }
    user { at = (1.5λ, 0.5λ, 10λ) }    # the eavesdropper
""")


def cost(p: Real) -> tuple[float, Real]:
    """Minus the secrecy rate in nats, and its gradient, by the reactances and the feed currents."""
    x, w = p[: stack.atoms], p[stack.atoms :].view(complex)
    response = stack.respond(1j * x)
    signals, voltages = response.channel @ w, response.input_impedance.real @ w
    noise = np.vdot(w, voltages).real / stack.power  # as if w were scaled to the budget
    heard = noise + abs(signals) ** 2
    by_signals, by_noise = [-2, 2] * signals / heard, (1 / heard[1] - 1 / heard[0]) / stack.power
    by_loads = response.pull_back(by_signals[:, None] * w.conj(), by_noise * (w[:, None] * w.conj()).real).loads
    by_w = by_signals @ response.channel.conj() + 2 * by_noise * voltages
    return np.log(heard[1] / heard[0]), np.concatenate([by_loads.imag, by_w.view(float)])


start = np.ones(stack.atoms + 2 * stack.feed_ports)

if __name__ == "__main__":
    best = minimize(cost, start, jac=True, method="L-BFGS-B", options={"maxfun": 1000})
    print(f"secrecy rate: {-best.fun / np.log(2):.2f} bit/s/Hz")
