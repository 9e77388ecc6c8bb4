"""The built-in functions that stand in for a Python FMU's methods. `test_fmi_calls.py` holds them to the standard."""

import gc
import sys

import pytest

from heliofmu.fmus.build import build_fmu
from heliofmu.fmus.slave import Slave
from kit.hosts import Driven, unpack
from kit.probe import Probe


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return unpack(build_fmu(Probe, "python"), tmp_path_factory.mktemp("probe"))


def usual_step(probe):
    state = probe.fmu.getFMUstate()
    for _ in range(2):
        probe.fmu.setFMUstate(state)
        probe["T_amb"] = 290.0
        probe.fmu.doStep(probe.time, 0.01)
    probe.fmu.freeFMUstate(state)
    probe.time += 0.01
    return probe["T"], probe["count"], probe["hot"]


def methods_run_by(action):
    names = []

    def note(frame, event, argument):
        if event == "call" and isinstance(frame.f_locals.get("self"), Slave):
            names.append(frame.f_code.co_name)

    sys.setprofile(note)
    try:
        action()
    finally:
        sys.setprofile(None)
    return names


def test_a_usual_step_runs_no_method_of_the_slave_even_after_a_failure_is_undone(folder):
    with Driven(folder) as probe:
        saved = probe.start().saved()
        assert methods_run_by(lambda: usual_step(probe)) == []
        assert "set_real" in methods_run_by(lambda: probe.step(1, tau=5))
        assert "tripped" in probe.complaint(lambda: probe.step(1, trip=True))
        probe.restore(saved)
        probe.time = 0.0
        assert methods_run_by(lambda: usual_step(probe)) == []


def test_neither_usual_calls_nor_those_that_are_handed_over_leak(folder):
    with Driven(folder) as probe:
        probe.start()
        blocks = []
        for _ in range(2):
            for _ in range(10_000):
                usual_step(probe)
                probe.step(0, tau=7)
                probe.fmu.getReal([0x7FFFFFFF])
            gc.collect()
            blocks.append(sys.getallocatedblocks())
    # A leak would take a block in each round. Python's cache of method names holds up to 4096, which come and go.
    assert blocks[1] - blocks[0] < 5000


@pytest.mark.parametrize("reference", [5000, 2**32 - 1])
@pytest.mark.parametrize("call", ["getReal", "getInteger", "getBoolean", "setReal"])
def test_a_reference_outside_the_record_is_refused(folder, call, reference):
    with Driven(folder) as probe:
        arguments = [[reference], [1.0]] if call == "setReal" else [[reference]]
        assert "value reference" in probe.start().complaint(lambda: getattr(probe.fmu, call)(*arguments))


def test_the_slave_is_freed_with_its_instance_and_not_left_to_the_garbage_collector(folder):
    gc.collect()
    gc.disable()
    try:
        before = sum(isinstance(each, Slave) for each in gc.get_objects())
        with Driven(folder) as probe:
            usual_step(probe.start())
        assert sum(isinstance(each, Slave) for each in gc.get_objects()) == before
    finally:
        gc.enable()
