"""Other people's masters, and one of our own in C, for the tests of exported FMUs."""

import ctypes
import importlib.util
import json
import re
import shutil
import subprocess
import sys
import zipfile
from importlib import metadata
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy import fmi2

from heliofmu.fmus.loader import why_no_loader
from heliofmu.orchestrator.messages import Messages

FMI_HEADERS = Path(fmpy.__file__).parent / "c-code"

needs_loader = pytest.mark.skipif(bool(why_no_loader()), reason=str(why_no_loader()))


def unpack(fmu, folder):
    with zipfile.ZipFile(fmu) as archive:
        archive.extractall(folder)
    return Path(folder)


def without_our_notes(ssp, bare):
    """A copy of an exported SSP, as another tool would have written it."""
    with zipfile.ZipFile(ssp) as full, zipfile.ZipFile(bare, "w") as copy:
        for name in (name for name in full.namelist() if not name.startswith("extra/")):
            copy.writestr(name, full.read(name))
    return bare


def callbacks_of(messages):
    """The callbacks of `Messages` as FMPy's own type. The master has them from a copy of its modules."""
    return fmi2.fmi2CallbackFunctions.from_buffer(messages.callbacks)


class ByName:
    """Gets and sets the `variables` of an `fmu` by their names."""

    def __getitem__(self, name):
        variable = self.variables[name]
        return getattr(self.fmu, f"get{variable.type}")([variable.valueReference])[0]

    def __setitem__(self, name, value):
        variable = self.variables[name]
        getattr(self.fmu, f"set{variable.type}")([variable.valueReference], [value])


class Driven(ByName):
    """An unpacked FMU under FMPy, with variables by name and its messages kept."""

    def __init__(self, folder, *, guid=None, uri=None, logging=True):
        self.description = fmpy.read_model_description(str(folder), validate=False)
        self.variables = {variable.name: variable for variable in self.description.modelVariables}
        self.messages = Messages(formatted=True)
        self.fmu = fmi2.FMU2Slave(
            guid=self.description.guid,
            modelIdentifier=self.description.coSimulation.modelIdentifier,
            unzipDirectory=str(folder),
            instanceName="tried",
        )
        self.fmu.component = self.fmu.fmi2Instantiate(
            b"tried",
            fmi2.fmi2CoSimulation,
            (guid or self.description.guid).encode(),
            ((Path(folder) / "resources").as_uri() if uri is None else uri).encode(),
            ctypes.byref(callbacks_of(self.messages)),
            False,
            logging,
        )
        self.time = 0.0

    def named(self, causality):
        return [name for name, variable in self.variables.items() if variable.causality == causality]

    def enter(self, time=0.0):
        self.time = time
        self.fmu.setupExperiment(startTime=time)
        self.fmu.enterInitializationMode()

    def start(self, values=None, time=0.0):
        for name, value in (values or {}).items():
            self[name] = value
        self.enter(time)
        self.fmu.exitInitializationMode()
        return self

    def step(self, dt, **inputs):
        for name, value in inputs.items():
            self[name] = value
        self.fmu.doStep(self.time, dt)
        self.time += dt

    def saved(self):
        state = self.fmu.getFMUstate()
        content = self.fmu.serializeFMUstate(state)
        self.fmu.freeFMUstate(state)
        return bytes(content)

    def restore(self, content):
        state = self.fmu.deSerializeFMUstate(content)
        try:
            self.fmu.setFMUstate(state)
        finally:
            self.fmu.freeFMUstate(state)

    def complaint(self, action):
        """What it says of an action, or else of the next step: pythonfmu alone cannot fail any other call."""
        with pytest.raises(fmpy.fmi1.FMICallException) as failure:  # noqa: PT012
            action()
            self.step(1.0)
        assert failure.value.status != fmi2.fmi2Fatal
        return self.messages.take()

    def close(self):
        if self.fmu.component:
            self.fmu.fmi2FreeInstance(self.fmu.component)
        self.fmu.freeLibrary()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


def build_c_host(folder, *flags):
    """`host.c`, a master with no Python in it."""
    program = Path(folder) / "host"
    source = Path(__file__).with_name("host.c")
    subprocess.run(["cc", *flags, f"-I{FMI_HEADERS}", source, "-o", program, "-ldl", "-lpthread"], check=True)
    return program


def run_c_host(program, task, count, *folders, env=None):
    """It gets no environment variables but `env`."""
    arguments = []
    for folder in folders:
        description = fmpy.read_model_description(str(folder), validate=False)
        library = folder / "binaries" / "linux64" / f"{description.coSimulation.modelIdentifier}.so"
        output = description.outputs[0].variable.valueReference
        arguments += [library, description.guid, (folder / "resources").as_uri(), str(output)]
    return subprocess.run(
        [program, task, str(count), *arguments], env=env or {}, capture_output=True, text=True, timeout=300
    )


def read_columns(path, rename=str):
    with Path(path).open(newline="", encoding="utf-8") as file:
        lines = [line for line in file if not line.startswith(('"sep=', "sep="))]
    # Some hosts do not quote the comma in a name such as table[1,2].
    header = [name.strip(' "\r\n') for name in re.split(r",(?![\d,]*\])", lines[0])]
    rows = lines[1:]
    values = np.array(
        [row.replace("true", "1").replace("false", "0").rstrip(", \r\n").split(",") for row in rows], float
    )
    return dict(zip(map(rename, header), values.T, strict=False))


def ecos_command(path, stop, step):
    package = importlib.util.find_spec("ecospy")
    if package is None:
        pytest.skip("ecospy is not installed")
    program = Path(package.origin).parent / "binaries" / "ecos"
    (tbb, *_) = (file.locate() for file in metadata.files("tbb") if file.name == "libtbb.so.12")
    # The dynamic linker runs it though it is not marked executable, and finds TBB without a variable.
    linker = ["/lib64/ld-linux-x86-64.so.2", "--library-path", tbb.resolve().parent]
    return [*linker, program, "simulate", "--path", path, "--stopTime", str(stop), "--stepSize", str(step)]


def run_ecos(path, stop, step, folder, name):
    """The results of `instance.name`. It runs in `folder`, with no environment variables."""
    instance, variable = name.split(".", 1) if Path(path).suffix == ".ssp" else ("instance", name)
    # Writing every variable would take most of the time.
    (Path(folder) / "columns.xml").write_text(
        '<ecos:CsvConfig xmlns:ecos="http://github.com/Ecos-platform/ecos/resources/schema/CsvConfig">'
        f'<ecos:components><ecos:component name="{instance}"><ecos:variable name="{variable}"/></ecos:component>'
        "</ecos:components></ecos:CsvConfig>"
    )
    command = [*ecos_command(path, stop, step), "--csvConfig", "columns.xml"]
    done = subprocess.run(command, cwd=folder, env={}, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return read_columns(
        Path(folder) / f"{Path(path).stem}.csv",
        lambda name: re.sub(r"\[[A-Z]+\]$", "", name).removeprefix("instance::").replace("::", "."),
    )[name]


_COSIM = """
import json, sys
from libcosimpy.CosimEnums import CosimVariableType
from libcosimpy.CosimExecution import CosimExecution
from libcosimpy.CosimObserver import CosimObserver
from libcosimpy.CosimSlave import CosimLocalSlave

path, stop, step, *names = sys.argv[1:]
nanoseconds = round(float(step) * 1e9)
if path.endswith(".ssp"):
    execution = CosimExecution.from_ssp_file(path, step_size=nanoseconds)
else:
    execution = CosimExecution.from_step_size(nanoseconds)
    slave = CosimLocalSlave(path, "single")
    execution.add_local_slave(slave)
    names = [f"single.{name}" for name in names]
observer = CosimObserver.create_last_value()
execution.add_observer(observer)
assert execution.step(round(float(stop) / float(step)))
values = []
for instance, _, key in (name.partition(".") for name in names):
    index = execution.slave_index_from_instance_name(instance)
    (reference,) = (each.reference for each in execution.slave_variables(index) if each.name.decode() == key)
    values += observer.last_real_values(index, [reference])
print(json.dumps(values), file=sys.stderr)
"""


def run_libcosim(path, stop, step, names):
    """The last values of these Real variables."""
    if importlib.util.find_spec("libcosimpy") is None:
        pytest.skip("libcosimpy is not installed")
    command = [sys.executable, "-c", _COSIM, path, str(stop), str(step), *names]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return dict(zip(names, json.loads(done.stderr.splitlines()[-1]), strict=True))


def run_omsimulator(path, stop, step, folder):
    """Its results by `instance.name`. An SSP brings its own step."""
    program = shutil.which("OMSimulator")
    if program is None:
        pytest.skip("OMSimulator is not on the PATH")
    times = [f"--stopTime={stop}", *([f"--stepSize={step}", "--mode=cs"] if Path(path).suffix == ".fmu" else [])]
    shutil.copy(path, folder)  # it splits its arguments at spaces
    command = [program, Path(path).name, *times, "--resultFile=oms.csv", f"--tempDir={folder}"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return read_columns(Path(folder) / "oms.csv", lambda name: re.sub(r"^.*?\.(plant|root\.\w+)\.", "", name))
