"""The NumPy side of the ideal mask: the multi-user set-up of An, Di Renzo, Debbah and Yuen (ICC 2023), by L-BFGS."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

Complex = NDArray[np.complex128]
Real = NDArray[np.float64]

USERS = 4
SIDE = 10
STEPS = (np.arange(SIDE) - (SIDE - 1) / 2) / 2
# The atoms' positions as x + iy, in sfm's serpentine order.
ATOMS = np.concatenate([STEPS[:: (-1) ** row] + 1j * y for row, y in enumerate(STEPS)])
FEED = (np.arange(USERS) - (USERS - 1) / 2) / 2


def channels(drops: int) -> Complex:
    """The channels as drops x users x atoms, scaled so that the power and the noise are both 1.

    The power is 15 dBm, the noise -104 dBm, the path-loss exponent 3.5 and the frequency 28 GHz.
    """
    metres = np.sqrt(200 * np.arange(1, USERS + 1) ** 2 + 100)
    level = 10**11.9 * (0.3 / 28 / (4 * np.pi)) ** 2 * metres**-3.5
    spread, modes = np.linalg.eigh(np.sinc(2 * abs(ATOMS[:, None] - ATOMS)))
    white = np.random.default_rng(2023).normal(size=(drops, USERS, SIDE**2, 2)) @ np.array([1, 1j])
    return np.asarray(np.sqrt(level / 2)[:, None] * (white * np.sqrt(abs(spread))) @ modes.T)


def hop(sources: Complex | Real, gap: float) -> Complex:
    reach = np.hypot(abs(ATOMS[:, None] - sources), gap)
    return np.asarray(gap * (1 - 2j * np.pi * reach) * np.exp(2j * np.pi * reach) / (8 * np.pi * reach**3))


def rates(all_channels: Complex, sheets: int) -> list[float]:
    """The sum rate of each drop after 500 iterations from random phases."""
    hops = [hop(FEED, 5 / sheets), *[hop(ATOMS, 5 / sheets)] * (sheets - 1)]
    others = 1 - np.eye(USERS)

    def loss(x: Real, channel: Complex) -> tuple[float, Real]:
        drive, turns = x[:USERS], np.exp(1j * x[USERS:]).reshape(sheets, -1, 1)
        waves = [turns[0] * hops[0]]
        for turn, step in zip(turns[1:], hops[1:]):
            waves.append(turn * (step @ waves[-1]))
        link = channel @ waves[-1]
        heard = abs(link * drive) ** 2
        everything, unwanted = (power.sum(1) + drive @ drive for power in (heard, heard * others))
        worth = 1 / everything[:, None] - others / unwanted[:, None]
        by_drive = 2 * drive * ((worth * abs(link) ** 2).sum(0) + worth.trace() - (1 / unwanted).sum())
        pull, by_phases = channel.T @ (2 * worth * drive**2 * link.conj()), []
        for wave, turn, step in zip(waves[::-1], turns[::-1], hops[::-1]):
            by_phases.append(-(pull * wave).sum(1).imag)
            pull = step.T @ (turn * pull)
        return -np.log2(everything / unwanted).sum(), -np.concatenate([by_drive, *by_phases[::-1]]) / np.log(2)

    random = np.random.default_rng(1)
    starts = (np.r_[[10.0] * USERS, random.uniform(0, 2 * np.pi, sheets * SIDE**2)] for _ in all_channels)
    return [
        -minimize(loss, start, args=(channel,), jac=True, method="L-BFGS-B", options={"maxiter": 500}).fun
        for start, channel in zip(starts, all_channels)
    ]
