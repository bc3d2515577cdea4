"""A script written against the public Python items of 4ffc0cc. It prints what it finds, as JSON."""

import json
import subprocess
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import sfm
from sfm.__main__ import main

found: dict[str, Any] = {}


def keep(**arrays: Any) -> None:
    for name, values in arrays.items():
        found[name] = np.stack([np.real(values), np.imag(values)]).tolist()


assert isinstance(sfm.__version__, str) and callable(main)
subprocess.run([sys.executable, "-m", "sfm", "check", "lines.sfm"], capture_output=True, check=True)

counts: list[tuple[int, int]] = []
results: sfm.Results = sfm.run(
    study=Path("lines.sfm"),
    set={"stretch": [0, 1.1], "budget.snr": "12 dB", "fallback": False},
    drops=2,
    jobs=1,
    cache="cache",
    progress=lambda done, total: counts.append((done, total)),
)
assert all(done <= total == 4 for done, total in counts) and Path("cache").is_dir()
found["rows"] = results.rows
found["curves"] = sfm.run("curve c { h in [1, 2], y = h^2 }", None, progress=False).curves
found["table"] = results.to_pandas().drop(columns=["sweep", "scheme"]).iloc[3].to_dict()
keep(**{f"design.{name}": array for name, array in results.design(row=1).items() if name != "description"})
assert results.design()["description"] != results.design(1)["description"]
assert results.report(folder="pages") == Path("pages/lines.html") and results.report().is_file()
assert "4 rows" in repr(results) and "<table" in results._repr_html_()
Path("saved.json").write_text(results.to_json(), encoding="utf-8")
keep(reopened=sfm.run('design { file = "saved.json", row = 2 }').rows[0]["metrics"]["rate"])

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    sfm.run("objectives.sfm")
assert [warning.category for warning in caught] == [sfm.StudyWarning] and issubclass(sfm.StudyWarning, UserWarning)
try:
    sfm.run("element { los = 1 }")
except sfm.StudyError as error:
    found["error"] = ["los" in str(error), isinstance(error, ValueError)]

stack = sfm.Stack(study="lines.sfm", set={"element.loss": 0.1}, row=1)
moved = stack.positions[:, :2] + 0.01 * np.arange(12).reshape(6, 2)
keep(positions=stack.positions, sizes=[stack.feed_ports, stack.atoms, stack.power])
keep(impedance=stack.impedance(), moved_impedance=stack.impedance(positions=moved))
keep(channels=stack.channels(), moved_channels=stack.channels(positions=moved))
response: sfm.Response = stack.respond(loads=1j * np.arange(4), positions=moved)
keep(channel=response.channel, input_impedance=response.input_impedance, induction=response.induction)
gradient: sfm.Gradient = response.pull_back(by_channel=2 * response.channel, by_input_impedance=np.eye(2))
keep(by_loads=gradient.loads, by_positions=gradient.positions)
by_matrix, by_positions = stack.respond(1j * (np.eye(4) + 0.3)).pull_back(np.ones((2, 2)))
assert by_positions is None and sfm.Gradient(loads=by_matrix, positions=None).loads is by_matrix
keep(by_matrix=by_matrix)

given = np.exp(1j * np.arange(6.0))[None]
keep(given=sfm.Stack("lines.sfm", channels=given).respond(np.zeros(4)).channel)
ports = [[0.0, 0.0, 0.0], [0.2, 0.0, 0.5], [0.0, 0.4, 0.5]]
seen = sfm.Stack.from_arrays(positions=ports, users=[[1, 0, 9]], element={"profile": "point", "loss": 0.1})
keep(seen=seen.respond([1j, -1j]).channel)
keep(heard=sfm.Stack.from_arrays(ports, channels=given[:, :3]).respond([1j, -1j]).channel)

print(json.dumps(found))
