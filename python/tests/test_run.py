import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import sfm

COMMAND = str(Path(sys.executable).with_name("sfm"))
STUDY = """
study "Small <b>" { drops = 2 }
let level = 10 dB
let rate_limit = 60
plane feed { ports = grid(2, 1) }
plane sheet { ports = grid(2, 2) }
users { count = 2 }
budget { snr = level }
solver { evaluations = rate_limit }
sweep s { level in [0 dB, 10 dB], schemes = [MIMO, DIRECT] }
"""
LONG = "plane feed {}\nplane sheet[l in 1..4] { ports = grid(14, 14) }\nsolver { evaluations = 100000, tolerance = 0 }"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study.sfm").write_text(STUDY, encoding="utf-8")


def command(*arguments):
    return subprocess.run([COMMAND, *arguments], capture_output=True, encoding="utf-8", check=False)


def test_rows_are_those_of_the_command_from_a_path_or_a_text():
    printed = json.loads(command("run", "study.sfm", "--json", "--set=level=12 dB", "--drops=3").stdout)
    for study in (STUDY, "study.sfm", Path("study.sfm")):
        assert sfm.run(study, set={"level": "12 dB"}, drops=3, jobs=2).rows == printed["rows"]
    assert len(sfm.run(STUDY, {"level": ["1 dB", "2 dB", "3 dB"], "rate_limit": np.int64(9)}).rows) == 12


def test_a_result_gives_a_frame_arrays_a_report_and_a_design_to_load():
    results = sfm.run(STUDY)
    frame = results.to_pandas()
    assert list(frame.columns[:4]) == ["sweep", "level", "scheme", "drop"]
    assert frame.rate.tolist() == [row["metrics"]["rate"] for row in results.rows]

    design = results.design(5)
    heard = abs(design["G_eff"] @ design["W"]) ** 2
    assert np.log2((heard.sum(1) + 1) / (heard.sum(1) - heard.diagonal() + 1)).sum() == pytest.approx(frame.rate[5])
    Path("saved.json").write_text(results.to_json(), encoding="utf-8")
    assert sfm.run('design { file = "saved.json", row = 5 }').rows[0]["metrics"]["rate"] == pytest.approx(frame.rate[5])

    command("report", "study.sfm")
    assert results.report("a/b").read_bytes() == Path("reports/study.html").read_bytes()
    shown = results._repr_html_()
    assert "<svg" in shown and "<table" in shown and "Method and settings" not in shown and "<style" not in shown


def test_a_bad_study_raises_the_commands_message_and_a_doubtful_one_warns():
    Path("study.sfm").write_text("netwrk {}")
    with pytest.raises(sfm.StudyError) as raised:
        sfm.run("study.sfm")
    assert str(raised.value) == command("check", "study.sfm").stderr.rstrip()
    for study, settings in [("missing.sfm", {}), (STUDY, {"rate_limit": float("nan")}), ("{" + "(" * 100_000, {})]:
        with pytest.raises(sfm.StudyError):
            sfm.run(study, settings)
    with pytest.warns(sfm.StudyWarning, match="never used"):
        results = sfm.run(STUDY + "let idle = 1")
    for row in (-1, 8):
        with pytest.raises(ValueError, match="no row"):
            results.design(row)


def test_other_threads_run_and_ctrl_c_stops_a_long_job_without_caching_it():
    seen = []
    # A process that a shell starts in the background ignores SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        sfm.run(LONG, cache="cache", progress=lambda *counts: seen.append(counts))
    assert seen[0] == (0, 8)

    def is_busy():
        before = time.process_time()
        time.sleep(0.5)
        return time.process_time() - before > 0.05

    assert not all(is_busy() for _ in range(120))
    assert not [file for file in Path("cache").rglob("*") if file.is_file() and file.stat().st_size > 1000]


def test_the_command_has_its_exit_statuses_and_submits_itself():
    assert command("--version").stdout.split() == ["sfm", sfm.__version__]
    assert command("check", "missing.sfm").returncode == command("nonsense").returncode == 2
    assert COMMAND in command("submit", "study.sfm", "--dry-run").stdout
