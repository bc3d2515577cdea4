"""Writes the files beside it, for the tests of src/files/arrays/read/. Needs NumPy, SciPy and Octave."""

import os
import pickle
import subprocess
import zipfile
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import scipy.io

# Each entry spells its own index, so that no mix-up of axes goes unseen.
i, j, k = np.indices((2, 3, 4))
N = 100 * i + 10 * j + k
H = (N + 0.5) - 1j * (N + 0.25)
INTEGERS = [sign + width for sign in "iu" for width in "1248"]

OCTAVE = r"""
save_header_format_string('# Created by Octave');
[i, j, k] = ndgrid(0:1, 0:2, 0:3);
N = 100 * i + 10 * j + k;
H = (N + 0.5) - 1i * (N + 0.25);
note = sprintf('a\n# name: fake\n# type: scalar\n1\n');
s.H = 1; s.inner = {2, 'b', struct('M', {3, 4})};
M = H(:, :, 1); S = single(H); I = int16(-N); x = 2 - 3i; D = 2i * eye(2, 3); E = zeros(0, 3);
odd = [NaN, Inf, -Inf, NA]; mask = [true, false]; thin = sparse([0, 1; 2, 0]);
names = {'note', 's', 'H', 'M', 'S', 'I', 'x', 'D', 'E', 'odd', 'mask'};
save('-v6', 'octave-v6.mat', names{:});
save('-v7', 'octave-v7.mat', names{:});
f = @(t) t + x; range = 1:3; pages = repmat('#', [1, 2, 2]);
global last; last = 7;
save('octave-text.mat', names{:}, 'thin', 'range', 'pages', 'f', 'last');
save('-v4', 'octave-v4.mat', 'note', 'thin', 'M');
save('-binary', 'octave-binary.mat', 'x');
save('-zip', 'octave-zip.mat', 'x');
run.note = note; run.empty = []; run.list = struct('M', {3, 4}); run.data.H = H; run.after = 1;
save('-v7', 'nested-v7.mat', 'run');
save('nested-text.mat', 'run');
"""


def extremes(code: str) -> Any:
    return np.array([[np.iinfo(code).min, 1, np.iinfo(code).max]], dtype=code)


def main() -> None:
    os.chdir(Path(__file__).parent)
    np.save("c16.npy", H)
    for name, array, version in [
        ("c8-big-fortran-v2.npy", np.asfortranarray(H.astype(">c8")), (2, 0)),
        ("c8-v3.npy", H.astype("<c8"), (3, 0)),
    ]:
        with open(name, "wb") as file:
            np.lib.format.write_array(file, array, version)
    np.save("objects.npy", np.array([[1], [2, 3]], dtype=object))
    Path("pickle.npy").write_bytes(pickle.dumps([1j]))

    types: dict[str, Any] = {code: extremes(code) for code in INTEGERS}
    types |= {code: np.array([[-0.5, 1, np.inf]], dtype=code) for code in ["f4", "f8"]}
    big = {f"big_{code}": types[code].astype(">" + code) for code in ["i2", "u4", "f8"]}
    np.savez_compressed("types.npz", **types, **big)
    scipy.io.savemat("scipy-types.mat", types)

    mixed: dict[str, Any] = {"note": "text", "s": {"H": 1}, "H": H, "x": 2 - 3j, "mask": [True, False]}
    np.savez("stored.npz", **mixed)
    np.savez_compressed("compressed.npz", **mixed)
    # Makes a small archive as one past 4 GiB would be.
    with mock.patch.object(zipfile, "ZIP64_LIMIT", 1):
        np.savez("zip64.npz", H=H)
    scipy.io.savemat("scipy.mat", mixed)
    scipy.io.savemat("scipy-compressed.mat", mixed, do_compression=True)
    scipy.io.savemat("scipy-v4.mat", {"note": "text", "M": H[:, :, 0].astype("c8")}, format="4")
    scipy.io.savemat("struct.mat", {"s": {"H": 1}})

    subprocess.run(["octave-cli", "--norc", "--eval", OCTAVE], check=True)


if __name__ == "__main__":
    main()
