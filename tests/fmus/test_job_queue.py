"""The compiler processes that a first run shares between the master and its models."""

import time

import pytest

import heliofmu
from heliofmu.fmus.catalogue import find_model
from heliofmu.fmus.kernel import kernel_recipe
from heliofmu.support.compile.job_queue import JobQueue
from heliofmu.support.compile.machine_code import preparing, uncached

MODEL = """
import os, sys
from heliofmu.models import Subsystem, outlet
class Own(Subsystem):
    y: float = outlet("1", "{mark}")
    def step(self, t, dt):
        {step}
"""


def recipe(path, step="self.y = t", more=""):
    path.write_text(MODEL.format(mark=time.time_ns(), step=step) + more)
    return kernel_recipe(find_model(f"{path}:Own"))


def test_an_inner_request_is_answered_before_the_outer_one_ends(tmp_path):
    outer, inner = recipe(tmp_path / "outer.py"), recipe(tmp_path / "inner.py")
    with preparing([outer]):
        with preparing([outer, inner]):
            assert len(uncached([outer, inner])) == 2
        assert list(uncached([outer, inner])) == [outer.key]
    assert not uncached([outer, inner])


def test_a_refusal_is_raised_to_the_request_that_made_it(tmp_path):
    sound, faulty = recipe(tmp_path / "sound.py"), recipe(tmp_path / "faulty.py", step="print(t)")
    with preparing([sound]), pytest.raises(heliofmu.InputError, match="as `print` does"), preparing([faulty]):
        pass
    assert not uncached([sound])


def test_a_compiler_that_dies_is_reported_with_its_last_words(tmp_path):
    dying = 'if "heliofmu.support.compile.compiler" in sys.modules:\n    os.write(2, b"farewell")\n    os._exit(1)\n'
    fatal = recipe(tmp_path / "fatal.py", more=dying)
    with pytest.raises(heliofmu.SimulationError, match=r"compiler stopped on .*\n.*farewell"), preparing([fatal]):
        pass


def test_a_job_that_comes_as_the_last_compiler_leaves_gets_another(monkeypatch):
    with JobQueue() as queue:
        with monkeypatch.context() as patch:
            patch.setattr(queue, "_running", lambda: 99)
            queue.add({"late": b'{"title": "Late", "maker": "no_such_module:entries", "arguments": []}'})
        assert "no_such_module" in queue.wait_for("late").read_text()
