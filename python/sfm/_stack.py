"""A stack as a function of its loads and positions, with gradients."""

import itertools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._study import Settings, Source, check_row, expression, load

Complex = NDArray[np.complex128]
Real = NDArray[np.float64]


class Gradient(NamedTuple):
    """The gradient of a real function F.

    Attributes:
        loads: ∂F/∂Re M + i ∂F/∂Im M, in the shape of the loads. That of a matrix is symmetric.
        positions: Ports × 2, or None if `respond` was given no positions.
    """

    loads: Complex
    positions: Real | None


def _matrix(name: str, values: ArrayLike, kind: type) -> NDArray[Any]:
    if kind is float and np.iscomplexobj(values):
        raise ValueError(f"`{name}` must be real")
    array: NDArray[Any] = np.asarray(values, kind)
    if array.ndim != 2:
        raise ValueError(f"`{name}` has the shape {list(array.shape)}, and needs two axes")
    return array


def _points(name: str, values: ArrayLike) -> list[list[float]]:
    array = _matrix(name, values, float)
    if array.shape[1] != 3 or not len(array) or not np.isfinite(array).all():
        raise ValueError(f"`{name}` needs a row of finite x, y and z for each, and has the shape {list(array.shape)}")
    return [list(map(float, point)) for point in array]


def _lengths(point: list[float]) -> str:
    return "(" + ", ".join(f"{length!r}λ" for length in point) + ")"


class Response:
    """What the feed and the users see of a loaded stack.

    Attributes:
        channel: The effective channel, antennas × feed ports. The feed currents w give the signals `channel @ w`.
        input_impedance: Z_in. Those currents draw the power `w.conj() @ input_impedance.real @ w`.
    """

    __slots__ = ("_response", "_stack", "channel", "input_impedance")

    def __init__(self, stack: _core.Stack, parts: tuple[_core.Response, Complex, Complex]) -> None:
        self._stack = stack
        self._response, self.channel, self.input_impedance = parts

    @property
    def induction(self) -> Complex:
        """B, atoms × feed ports: the feed currents w induce the currents `-induction @ w`."""
        return self._response.induction()

    def pull_back(self, by_channel: ArrayLike, by_input_impedance: ArrayLike | None = None) -> Gradient:
        """Carries the gradient of a real function back to the loads and the positions.

        Both arguments are ∂F/∂Re + i ∂F/∂Im, as in PyTorch, in the shapes of `channel` and `input_impedance`.
        """
        if by_input_impedance is None:
            by_input_impedance = np.zeros_like(self.input_impedance)
        by_impedance = _matrix("by_input_impedance", by_input_impedance, complex)
        return Gradient(*self._stack.pull_back(self._response, _matrix("by_channel", by_channel, complex), by_impedance))


class Stack:
    """The ports and the users of one row of a study, under the exact model at its centre frequency.

    Args:
        study: A path, or the study's text.
        set: Replaces `let`s and settings, as for `run`.
        row: The sweep point and drop, counted as the rows of the results.
        channels: Antennas × ports, in place of the study's users. They are used as given, and the ports cannot move.

    Attributes:
        positions: Ports × 3, the feed's first.
        feed_ports: The number of driven ports.
        atoms: The number of the others.
        power: The budget, over the noise.
    """

    def __init__(
        self, study: Source, set: Settings | None = None, *, row: int = 0, channels: ArrayLike | None = None
    ) -> None:
        given = None if channels is None else _matrix("channels", channels, complex)
        self._stack = _core.Stack(load(study, set), check_row(row), given)
        self.positions, self.feed_ports, self.power = self._stack.facts()
        self.positions.flags.writeable = False
        self.atoms = len(self.positions) - self.feed_ports

    @classmethod
    def from_arrays(
        cls,
        positions: ArrayLike,
        *,
        users: ArrayLike | None = None,
        channels: ArrayLike | None = None,
        element: Settings | None = None,
    ) -> "Stack":
        """A stack of ports at `positions`, ports × 3 by rising z. Those of the lowest plane are driven.

        Args:
            users: Their places, users × 3. They are polarized along x, and normalized as in a study.
            channels: Antennas × ports, in place of `users`.
            element: The settings of that block, as in {"profile": "point", "loss": 0.1}.
        """
        if (users is None) == (channels is None):
            raise ValueError("give either `users` or `channels`")
        settings = ", ".join(f"{name} = {expression(value)}" for name, value in (element or {}).items())
        lines = [f"element {{ {settings} }}", "aperture any { min_spacing = 1e-6λ }", "network { pattern = diagonal }"]
        for index, (z, plane) in enumerate(itertools.groupby(_points("positions", positions), lambda port: port[2])):
            sites = ", ".join(_lengths(port[:2]) for port in plane)
            lines.append(f"plane p{index} {{ z = {z!r}λ, aperture = any, ports = at([{sites}]) }}")
        if users is not None:
            lines += [f"user {{ at = {_lengths(user)} }}" for user in _points("users", users)]
        return cls("\n".join(lines), channels=channels)

    def impedance(self, positions: ArrayLike | None = None) -> Complex:
        """Z of the bare ports, ports × ports. `positions` is as for `respond`."""
        return self._stack.multiport(None if positions is None else _matrix("positions", positions, float))[0]

    def channels(self, positions: ArrayLike | None = None) -> Complex:
        """The channels from the bare ports, antennas × ports."""
        return self._stack.multiport(None if positions is None else _matrix("positions", positions, float))[1]

    def respond(self, loads: ArrayLike, positions: ArrayLike | None = None) -> Response:
        """Terminates the atoms.

        Args:
            loads: The impedances M = R + iX, one for each atom or as a symmetric matrix, so `1j * x` for the
                reactances x. A positive one is capacitive. The study's fixed `resistance` is added.
            positions: The x and y of all ports, ports × 2. Apertures and spacings are the caller's to keep.

        Raises:
            ValueError: For a wrong shape, a NaN, ports that overlap or cannot move, or a singular circuit.
        """
        moved = None if positions is None else _matrix("positions", positions, float)
        return Response(self._stack, self._stack.respond(np.asarray(loads, complex), moved))
