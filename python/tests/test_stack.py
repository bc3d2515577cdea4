import numpy as np
import pytest
from numpy.testing import assert_allclose

import sfm

STUDY = """
study { drops = 2 }
plane feed { ports = grid(2, 1) }
plane sheet[l in 1..2] { ports = grid(2, 2) }
network { resistance = 0.02 }
users { count = 3, channel = rician(3 dB) }
"""
RANDOM = np.random.default_rng(1)


def normal(*shape):
    return RANDOM.normal(size=shape) + 1j * RANDOM.normal(size=shape)


def test_a_response_is_that_of_a_studys_design_and_of_numpy():
    design, stack = sfm.run(STUDY + "scheme MA {}").design(1), sfm.Stack(STUDY, row=1)
    positions = design["positions"][:, :2]
    response = stack.respond(1j * design["X"], positions)
    for ours, name in [(response.channel, "G_eff"), (response.input_impedance, "Z_in"), (response.induction, "B")]:
        assert_allclose(ours, design[name], atol=1e-9)
    z, g = stack.impedance(positions), stack.channels(positions)
    induction = np.linalg.solve(z[2:, 2:] + design["R_M"] + 1j * design["X"], z[2:, :2])
    assert_allclose(response.channel, g[:, :2] - g[:, 2:] @ induction, atol=1e-9)


@pytest.mark.parametrize("is_linked", [False, True])
@pytest.mark.parametrize("rest", ["", "element { profile = dipole(0.3λ, 0.001λ, modes = 3) }\nground { z = -λ/4 }"])
def test_gradients_meet_finite_differences(is_linked, rest):
    stack = sfm.Stack(STUDY + rest)
    loads, step = (draw + draw.T for draw in (normal(8, 8) if is_linked else normal(8) for _ in range(2)))
    positions, move = stack.positions[:, :2] + 0.01 * normal(10, 2).real, normal(10, 2).real
    by_channel, by_impedance = normal(3, 2), normal(2, 2)

    def value(*arguments):
        response = stack.respond(*arguments)
        return (np.vdot(by_channel, response.channel) + np.vdot(by_impedance, response.input_impedance)).real

    response = stack.respond(loads, positions)
    by_loads = (value(loads + 1e-6 * step, positions) - value(loads - 1e-6 * step, positions)) / 2e-6
    by_positions = (value(loads, positions + 1e-6 * move) - value(loads, positions - 1e-6 * move)) / 2e-6
    gradient = response.pull_back(by_channel, by_impedance)
    assert np.vdot(gradient.loads, step).real == pytest.approx(by_loads, rel=1e-5)
    assert np.vdot(gradient.positions, move) == pytest.approx(by_positions, rel=1e-4)
    assert stack.respond(loads).pull_back(by_channel).positions is None


def test_a_stack_from_arrays_is_that_of_the_same_study():
    listed = sfm.Stack(STUDY.split("network")[0] + "element { loss = 0.1 }\nuser { at = (1λ, -2λ, 9λ) }")
    same = sfm.Stack.from_arrays(listed.positions, users=[[1, -2, 9]], element={"loss": 0.1})
    assert_allclose(same.respond(np.ones(8) * 1j).channel, listed.respond(np.ones(8) * 1j).channel)

    channels = normal(5, 10)
    given = sfm.Stack.from_arrays(listed.positions, channels=channels)
    response = given.respond(np.zeros(8))
    assert_allclose(response.channel, channels[:, :2] - channels[:, 2:] @ response.induction)
    with pytest.raises(ValueError, match="ports cannot leave"):
        given.respond(np.zeros(8), listed.positions[:, :2])


def test_wrong_arrays_raise():
    stack, loads = sfm.Stack(STUDY), np.zeros(8)
    flat = stack.positions[:, :2]
    for message, call in [
        ("shape", lambda: stack.respond(np.zeros(7))),
        ("shape", lambda: stack.respond(np.zeros((8, 8, 8)))),
        ("shape", lambda: stack.respond(0)),
        ("NaN", lambda: stack.respond(loads + np.nan)),
        ("symmetric", lambda: stack.respond(np.tri(8))),
        ("shape", lambda: stack.respond(loads, stack.positions)),
        ("NaN", lambda: stack.impedance(flat + np.inf)),
        ("real", lambda: stack.impedance(flat * 1j)),
        ("overlap", lambda: stack.respond(loads, 0 * flat)),
        ("shape", lambda: stack.respond(loads).pull_back(np.zeros((2, 3)))),
        ("NaN", lambda: stack.respond(loads).pull_back(np.zeros((3, 2)), np.full((2, 2), np.nan))),
        ("shape", lambda: sfm.Stack(STUDY, channels=np.zeros((0, 10)))),
        ("no row", lambda: sfm.Stack(STUDY, row=2)),
        ("out of order", lambda: sfm.Stack.from_arrays(stack.positions[::-1], users=[[0, 0, 9]])),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
