"""Whatever goes wrong around a run, its results so far are kept and the next run is unharmed."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

import heliofmu
from heliofmu.support import cache
from kit import command, systems

posix = pytest.mark.skipif(os.name != "posix", reason="uses signals and resource limits")
COMMAND = [sys.executable, "-m", "heliofmu", "run", "dish-shade"]

GAIN = """
from heliofmu.models import Subsystem, outlet
from factor import times

class Gain(Subsystem):
    compiled = %s
    y: float = outlet("1", "Output")

    def step(self, t: float, dt: float) -> None:
        self.y = times(dt)
"""


def incomplete(folder):
    result = heliofmu.read_result(folder)
    assert not result.summary["complete"]
    assert len(result.timeseries) > 0
    assert not result.timeseries.isna().any().any()
    return result


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_leaves_readable_results_marked_incomplete(tmp_path, name):
    with subprocess.Popen(
        [*COMMAND, "--stop", "3000d", "--out", tmp_path],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell ignores it
    ) as run:
        rows = tmp_path / "timeseries.csv"
        while run.poll() is None and not (rows.exists() and rows.stat().st_size > 1e5):
            time.sleep(0.02)
        run.send_signal(getattr(signal, name))
        complaint = run.stderr.read()
    assert "Traceback" not in complaint
    if name == "SIGKILL":
        assert not heliofmu.read_result(tmp_path).summary["complete"]
    else:
        result = incomplete(tmp_path)
        assert run.returncode == 128 + getattr(signal, name)
        assert result.timeseries["time"].iloc[-1] == result.summary["stop_s"]


@posix
def test_a_full_disk_leaves_whole_rows_and_a_summary(tmp_path):
    import resource

    heliofmu.load("dish-shade").step()
    done = subprocess.run(
        [*COMMAND, "--stop", "300d", "--out", tmp_path],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert "could not be written" in done.stderr
    assert "could not be written" in incomplete(tmp_path).summary["error"]


def test_a_failing_fmu_exits_with_1_keeps_its_results_and_spoils_no_later_run(tmp_path, capfd):
    expected = heliofmu.load("dish-shade").run().summary["energy_kwh"]
    trouble = [f"--set=extra.{each}" for each in (f"model={systems.__file__}:Trouble", "after=43200", "u=0")]
    status, _, complaint = command.heliofmu(capfd, "run", "dish-shade", *trouble, "--out", tmp_path)
    assert status == 1
    assert "t = 43200 s failed: extra: ValueError" in complaint
    assert incomplete(tmp_path).timeseries["time"].iloc[-1] == 43200
    assert "This run is incomplete" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert heliofmu.load("dish-shade").run().summary["energy_kwh"] == expected


@pytest.fixture
def gain(tmp_path):
    def write(factor, compiled):
        (tmp_path / "factor.py").write_text(f"def times(x):\n    return {factor} * x\n")
        (tmp_path / "gain.py").write_text(GAIN % compiled)
        (tmp_path / "plant.toml").write_text('format = 1\n[it]\nmodel = "gain.py:Gain"\n[experiment]\nstop = 60\n')
        return tmp_path / "plant.toml"

    return write


@pytest.mark.parametrize("compiled", [True, False])
def test_an_edited_helper_is_never_served_stale(gain, compiled):
    outputs = [heliofmu.load(gain(factor, compiled)).run().timeseries["it.y"][0] for factor in (2, 3)]
    assert outputs == [120, 180]


def test_code_outside_the_native_subset_is_refused_with_its_line(gain):
    with pytest.raises(heliofmu.InputError, match=r"Gain cannot be compiled: it allocates.*factor.py, line 2"):
        heliofmu.load(gain("len([1, 2])", True)).run()


def test_damaged_cache_entries_heal_and_concurrent_runs_share_them(gain, tmp_path):
    from heliofmu.orchestrator.loop import loop_recipe

    heliofmu.load("dish-shade").step()
    own = tmp_path / "cache"
    (own / "object").mkdir(parents=True)
    shutil.copy(cache.folder() / "object" / loop_recipe().key, own / "object")
    arguments = [*COMMAND[:-1], gain(2, True), "--no-report", "--out"]
    environment = os.environ | {"HELIOFMU_CACHE": str(own)}
    runs = [subprocess.Popen([*arguments, tmp_path / name], env=environment) for name in "ab"]
    assert [run.wait() for run in runs] == [0, 0]
    for entry in own.glob("*/*"):
        if entry.name != loop_recipe().key:
            entry.write_bytes(entry.read_bytes()[:-20] + b"damaged")
    subprocess.run([*arguments, tmp_path / "c"], env=environment, check=True)
    assert [heliofmu.read_result(tmp_path / name).timeseries["it.y"][0] for name in "abc"] == [120] * 3


def test_a_cache_that_cannot_be_written_is_done_without(gain, tmp_path, monkeypatch):
    heliofmu.load("dish-shade").step()
    (tmp_path / "file").touch()
    monkeypatch.setenv("HELIOFMU_CACHE", str(tmp_path / "file" / "cache"))
    assert heliofmu.load(gain(5, True)).run().timeseries["it.y"][0] == 300


def test_a_later_format_is_refused_by_name(tmp_path):
    (tmp_path / "summary.json").write_text(json.dumps({"format": 2, "energy_kwh": {}}))
    with pytest.raises(heliofmu.InputError, match="format 1"):
        heliofmu.read_result(tmp_path)
