"""Save the paths of a Sionna RT scene for `channel = file("paths.npz")`.

With Sionna RT 2.2.0, sfm's channel agrees with Sionna's for a short dipole, but for a common sign:
Sionna's dipole along z has its current along −z. For several drops, pad the paths to one length and join the
arrays along their first axis.
"""

from typing import Any

import mitsuba as mi
import numpy as np
from sionna.rt import PathSolver, PlanarArray, rotation_matrix


def save_paths(scene: Any, file: str, angles: tuple[float, float, float] = (0, np.pi / 2, 0)) -> None:
    """`scene` has its frequency, its receivers with their `rx_array`, and one transmitter at the stack's origin.

    The stack turns with the transmitter, and `angles` are its further turns about the transmitter's z, y and x.
    The default points its z along the transmitter's x, which is where that looks, and its x downwards.
    """
    if len(scene.transmitters) != 1:
        raise ValueError(f"the scene needs one transmitter, and has {len(scene.transmitters)}")
    (transmitter,) = scene.transmitters.values()
    orientation, array = mi.Point3f(transmitter.orientation), scene.tx_array
    outer, inner = (rotation_matrix(turns).numpy().reshape(3, 3) for turns in (orientation, mi.Point3f(*angles)))
    turn = outer @ inner  # its columns are the stack's axes
    try:
        # V and H turn with the transmitter, and the angles of the paths do not. Unturned, both are the scene's.
        transmitter.orientation = mi.Point3f(0, 0, 0)
        scene.tx_array = PlanarArray(num_rows=1, num_cols=1, pattern="iso", polarization="VH")
        paths = PathSolver()(scene, synthetic_array=True)
        a, tau = paths.cir(normalize_delays=False, out_type="numpy")  # with the phase of the delay
    finally:
        transmitter.orientation = orientation
        if array is not None:
            scene.tx_array = array
    a = a[:, :, 0]  # receiver, antenna, V or H, path, 1
    t, p = paths.theta_t.numpy(), paths.phi_t.numpy()  # receiver, 1, path
    d = np.stack([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)], -1)
    h = np.stack([-np.sin(p), np.cos(p), 0 * p], -1)
    field = a[:, :, 0] * np.cross(h, d) + a[:, :, 1] * h
    shape = (1, a.shape[0] * a.shape[1], a.shape[3], 3)  # one drop; a row for each antenna
    np.savez(
        file,
        gain=field.any(-1).reshape(shape[:3]).astype(float),  # each path's whole strength is in its polarization
        polarization=(field @ turn).reshape(shape),
        direction=np.broadcast_to(d @ turn, field.shape).reshape(shape),
        delay=np.broadcast_to(tau.clip(0), field.shape[:3]).reshape(shape[:3]),  # in seconds; Sionna pads with -1
    )
