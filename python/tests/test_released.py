import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

RELEASE = Path(__file__).parents[2] / "tests/released/4ffc0cc"


def assert_kept(old, new, place):
    if isinstance(old, dict):
        for key in old:
            assert key in new, f"{place} has lost {key}"
            assert_kept(old[key], new[key], f"{place}.{key}")
    elif isinstance(old, list):
        assert len(old) == len(new), place
        for index, pair in enumerate(zip(old, new, strict=True)):
            assert_kept(*pair, f"{place}[{index}]")
    elif isinstance(old, float):
        assert new == pytest.approx(old, rel=1e-5, abs=1e-6), place
    else:
        assert new == old, place


def test_the_released_script_finds_what_it_found(tmp_path):
    folder = shutil.copytree(RELEASE, tmp_path / "release")
    ran = subprocess.run([sys.executable, "script.py"], cwd=folder, capture_output=True, text=True, check=False)
    assert ran.returncode == 0, ran.stderr
    assert_kept(json.loads((RELEASE / "script.json").read_text()), json.loads(ran.stdout), "found")
