"""A plant whose result is a known formula, and which can be made to fail."""

_MODEL = '''
import math
import os
import signal
import time
from pathlib import Path

from heliofmu.models import Subsystem, outlet, parameter


class Formula(Subsystem):
    """Ishigami's function, and a bowl."""

    compiled = False
    x: float = parameter(0.0, "1", "First")
    y: float = parameter(0.0, "1", "Second")
    z: float = parameter(0.0, "1", "Third")
    n: int = parameter(3, "1", "Whole")
    fate: int = parameter(0, "1", "1 raises, 2 crashes and 3 exits", within=(0, 4))
    pause: float = parameter(0.0, "s", "For which a step sleeps")
    value: float = outlet("1", "Ishigami's")
    bowl: float = outlet("1", "Least at x = 1 and n = 4")

    def step(self, t, dt):
        with Path(__file__).with_name("calls.log").open("a") as log:
            print(self.x, file=log)
        time.sleep(self.pause)
        (int, lambda: 1 / 0, lambda: signal.raise_signal(signal.SIGSEGV), lambda: os._exit(7))[self.fate]()
        self.value = math.sin(self.x) * (1 + 0.1 * self.z**4) + 7 * math.sin(self.y) ** 2
        self.bowl = 1 + (self.x - 1) ** 2 + (self.n - 4.2) ** 2
'''
_PLANT = """
format = 1
it.model = "formula.py:Formula"
experiment.stop = 60
metrics = { value = "it.value", bowl = "it.bowl" }
"""


def formula(folder):
    (folder / "formula.py").write_text(_MODEL)
    (folder / "plant.toml").write_text(_PLANT)
    return folder / "plant.toml"
