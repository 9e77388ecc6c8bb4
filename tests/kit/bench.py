"""`heliofmu serve` in a process of its own, on loopback."""

import contextlib
import csv
import os
import re
import subprocess
import sys
from pathlib import Path

import heliofmu

EXAMPLE = Path(__file__).parents[2] / "examples" / "pi_controller"


class Served:
    def __init__(self, process, out):
        self.process, self.out = process, out
        self.port = int(self.wait_for(r"listening on 127.0.0.1:(\d+)")[1])

    def wait_for(self, pattern):
        said = []
        for line in self.process.stderr:
            if match := re.search(pattern, line):
                return match
            said.append(line)
        raise AssertionError("".join(said))

    def registers(self):
        rows = csv.DictReader((self.out / "registers.csv").read_text(encoding="utf-8").splitlines())
        return {row["name"]: row for row in rows}

    def finish(self, *, stop=False):
        if stop:
            self.process.terminate()
        said = self.process.communicate(timeout=60)[1]
        assert "Traceback" not in said
        return heliofmu.read_result(self.out)


@contextlib.contextmanager
def served(out, *options, env=None):
    command = [sys.executable, "-m", "heliofmu", "serve", EXAMPLE / "bench.toml", "--external", "controller"]
    command += ["--out", out, "--no-report", *map(str, options)]
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, env=os.environ | (env or {})
    ) as process:
        try:
            yield Served(process, out)
        finally:
            process.kill()
