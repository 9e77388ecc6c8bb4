"""Compiling a user's own class: what it is cached by, and what keeps its slips from passing unseen."""

import os
import subprocess
import sys

import pytest

import heliofmu
from heliofmu.fmus.build import fastest_runtime

HEAD = """
import os
from pathlib import Path
from heliofmu.models import Array, Subsystem, outlet, parameter, state
"""
READS_ITS_SURROUNDINGS = """
import elsewhere
FROM_FILE = (0.0, float(Path(__file__).with_name("k.txt").read_text()))

class Own(Subsystem):
    default: float = parameter(float(os.environ["OWN_DEFAULT"]), "1", "Setting")
    y: float = outlet("1", "Sum")
    def step(self, t, dt):
        self.y = FROM_FILE[1] + self.default + elsewhere.hundreds()
"""
PRINT_Y = "import heliofmu, sys; p = heliofmu.load(sys.argv[1]); p.step(); print(p.get('own.y'))"


def plant(folder, code):
    (folder / "own.py").write_text(HEAD + code)
    (folder / "own.toml").write_text('format = 1\n[own]\nmodel = "own.py:Own"\n[experiment]\nstep = 1\nstop = 9\n')
    return folder / "own.toml"


def test_a_data_file_the_environment_and_a_module_elsewhere_each_change_the_next_run(tmp_path):
    scenario = plant(tmp_path, READS_ITS_SURROUNDINGS)
    (library := tmp_path / "library").mkdir()
    for ones, tens, hundreds in ((1, 10, 100), (2, 10, 100), (2, 20, 100), (2, 20, 200)):
        (tmp_path / "k.txt").write_text(str(ones))
        (library / "elsewhere.py").write_text(f"def hundreds():\n    return {hundreds}.0\n")
        env = os.environ | {"OWN_DEFAULT": str(tens), "PYTHONPATH": str(library), "PYTHONDONTWRITEBYTECODE": "1"}
        done = subprocess.run([sys.executable, "-c", PRINT_Y, scenario], env=env, capture_output=True, check=True)
        assert float(done.stdout) == ones + tens + hundreds


def test_a_number_that_changes_between_import_and_compiling_is_not_cached_as_the_old_one(tmp_path):
    code = 'K = float(Path(__file__).with_name("k.txt").read_text())\nclass Own(Subsystem):\n'
    code += '    y: float = outlet("1", "K")\n    def step(self, t, dt):\n        self.y = K\n'
    (tmp_path / "k.txt").write_text("1")
    loaded = heliofmu.load(plant(tmp_path, code))
    (tmp_path / "k.txt").write_text("2")
    with pytest.raises(heliofmu.InputError, match="has changed since it was imported"):
        loaded.step()


OVERRUNS = """
def last(values, index):
    return values[index]

class Own(Subsystem):
    reads: bool = parameter(False, "1", "Whether it reads, or else writes")
    y: float = outlet("1", "Entry")
    first: Array = state("1", "Array", size=4)
    second: Array = state("1", "Its neighbour", size=4)
    def step(self, t, dt):
        if self.reads:
            self.y = last(self.first, int(t)) + self.first[-1]
        else:
            self.first[int(t)] = 77.0
"""


@pytest.mark.parametrize("runtime", ["python", fastest_runtime()])
@pytest.mark.parametrize("reads", [False, True])
def test_an_index_beyond_an_array_fails_the_step(tmp_path, runtime, reads):
    with pytest.raises(heliofmu.SimulationError, match=r"t = 4 s failed.*index is out of bounds"):
        heliofmu.load(plant(tmp_path, OVERRUNS), runtime=runtime, set={"own.reads": reads}).run()


COUNTS = """
class Own(Subsystem):
    case: int = parameter(0, "1", "Which operation")
    y: float = outlet("1", "Its result")
    def step(self, t, dt):
        n, whole = 3 - int(t), 7
        if self.case == 0:
            self.y = whole // n
        elif self.case == 1:
            whole %= n
            self.y = whole
        elif self.case == 2:
            self.y = divmod(whole, n)[1]
        elif self.case == 3:
            self.y = whole ** (n - 1)
        elif self.case == 4:
            self.y = pow(whole, n - 1)
        else:
            self.y = n**2 + 2.0**-n + 7.0 // n + (-1) ** -n if n else whole**-2
"""


@pytest.mark.parametrize("case", range(6))
def test_integer_arithmetic_is_pythons_until_it_fails_the_step(tmp_path, case):
    right = [[2, 3, 7], [1, 1, 0], [1, 1, 0], [49, 7, 1], [49, 7, 1], [10.125, 8.25, 7.5]][case]
    scenario, setting = plant(tmp_path, COUNTS), {"own.case": case}
    assert list(heliofmu.load(scenario, stop=3, set=setting).run().timeseries["own.y"]) == right
    cause = "divided by zero" if case < 3 else "raised to a negative power"
    with pytest.raises(heliofmu.SimulationError, match=f"t = 3 s failed.*an integer was {cause}"):
        heliofmu.load(scenario, set=setting).run()


EXTENDS = """
class Parent(Subsystem):
    y: float = outlet("1", "Count")
    def step(self, t, dt):
        self.y += 1

class Own(Parent):
    parent_step = Parent.step
    def step(self, t, dt):
        self.parent_step(t, dt)
        self.y *= 2
"""


def test_a_subclass_calls_its_parents_step_under_another_name(tmp_path):
    assert list(heliofmu.load(plant(tmp_path, EXTENDS), stop=3).run().timeseries["own.y"]) == [2, 6, 14]


def test_print_is_named_as_the_cause(tmp_path):
    code = 'class Own(Subsystem):\n    y: float = outlet("1", "Y")\n    def step(self, t, dt):\n        print(t)\n'
    with pytest.raises(heliofmu.InputError, match="as `print` does"):
        heliofmu.load(plant(tmp_path, code)).run()


def test_short_steps_late_in_a_year_each_give_a_row(tmp_path):
    result = heliofmu.load(plant(tmp_path, EXTENDS), start="300 d", stop=25920000.01, step=0.001).run()
    assert len(result.timeseries["time"]) == 10


WRITES_ITS_TABLE = """
class Own(Subsystem):
    table: Array = parameter(0.0, "1", "Counts", size=40)
    y: float = outlet("1", "First count")
    def initialize(self, t):
        self.y = self.table[0]
    def step(self, t, dt):
        self.table[0] += dt
        self.y = self.table[0]
"""


@pytest.mark.parametrize("runtime", ["python", fastest_runtime()])
def test_a_parameter_array_that_a_step_writes_is_rolled_back(tmp_path, runtime):
    result = heliofmu.load(plant(tmp_path, WRITES_ITS_TABLE), runtime=runtime, tolerance=1e-3).run()
    assert result.timeseries["own.y"].iloc[-1] == pytest.approx(9)
