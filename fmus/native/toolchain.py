"""Turning C and LLVM modules into a shared library, with the system's compiler or ziglang's."""

import functools
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from heliofmu.fmus.native.platforms import Target, host_target
from heliofmu.support import cache
from heliofmu.support.errors import InputError
from heliofmu.support.libraries import library_folder

C_FOLDER = Path(__file__).parent.parent / "c"

_ZIG_ADVICE = 'run: pip install "heliofmu[native]"'
_FLAGS = ("-std=gnu11", "-O2", "-fPIC", "-fvisibility=hidden", "-ffp-contract=off")


@dataclass(frozen=True)
class Library:
    """The inputs from which a shared library is linked."""

    files: tuple[str, ...]
    """Names of source files in `fmus/c`."""
    table: str = ""
    """Generated C."""
    modules: tuple[bytes, ...] = ()
    """LLVM bitcode."""


def why_no_compiler() -> str | None:
    """Return why native code cannot be linked for this machine, or None if it can."""
    if host_target() is None:
        return "native code is built on 64-bit Linux, macOS and x86 Windows only"
    if not (_system_compiler() or _has_zig()):
        return f"there is no C compiler. Install gcc or clang, or {_ZIG_ADVICE}"
    return None


@functools.cache
def c_fingerprint() -> str:
    """Return a hash of all the C sources, for cache keys."""
    return cache.digest(*(file.read_bytes() for file in sorted(C_FOLDER.glob("*.[ch]"))))


def link(library: Library, target: Target, *, portable: bool = False) -> bytes:
    """Link a shared library for `target` and return its bytes.

    With `portable`, zig is tried before the system's compiler, since it links against older C libraries.
    """
    system = _system_compiler() if target == host_target() else None
    zig = (sys.executable, "-m", "ziglang", "cc", "-target", target.zig) if _has_zig() else None
    compilers = [compiler for compiler in ((zig, system) if portable else (system, zig)) if compiler]
    if not compilers:
        if target == host_target():
            raise InputError(f"A native FMU cannot be built: {why_no_compiler()}")
        raise InputError(f"Binaries for other platforms need ziglang. To get it, {_ZIG_ADVICE}")
    failures = []
    for compiler in compilers:
        try:
            return link_with(compiler, library, target)
        except InputError as error:
            failures.append(str(error))
    raise InputError(*failures, *([] if zig else [f"For a compiler that is known to work, {_ZIG_ADVICE}"]))


def link_with(compiler: Sequence[str], library: Library, target: Target) -> bytes:
    """Link a shared library with the command `compiler`, which may include flags, and return its bytes."""
    with tempfile.TemporaryDirectory(prefix="heliofmu-") as name:
        folder = Path(name)
        inputs = {f"{file}.o": _wrapper_object(compiler, file, folder) for file in library.files}
        inputs |= {f"module{i}.o": _machine_code(module, target) for i, module in enumerate(library.modules)}
        if library.table:
            inputs["table.c"] = library.table.encode()
        for file, content in inputs.items():
            (folder / file).write_bytes(content)
        output = f"library{target.suffix}"
        _run(compiler, ["-shared", "-o", output, *inputs, *_link_flags(target)], folder)
        return (folder / output).read_bytes()


def _link_flags(target: Target) -> list[str]:
    if target.suffix == ".so":
        # Every FMU has the same names: -Bsymbolic keeps a library's calls to itself from reaching another.
        return ["-s", "-Wl,-Bsymbolic", "-Wl,-z,noexecstack", "-Wl,--as-needed", "-lm", "-ldl", "-lpthread"]
    return ["-s"] if target.suffix == ".dll" else ["-Wl,-S"]


def _system_compiler() -> tuple[str, ...] | None:
    named = shlex.split(os.environ.get("CC", ""), posix=os.name == "posix")
    # On Windows, a gcc or clang on the path may be for any of several C libraries.
    usual = [["cc"], ["gcc"], ["clang"]] if os.name == "posix" else []
    return next((tuple(command) for command in (named, *usual) if command and shutil.which(command[0])), None)


def _has_zig() -> bool:
    return importlib.util.find_spec("ziglang") is not None


def _wrapper_object(compiler: Sequence[str], file: str, folder: Path) -> bytes:
    def make() -> bytes:
        _run(compiler, ["-c", str(C_FOLDER / file), "-o", "wrapper.o"], folder)
        return (folder / "wrapper.o").read_bytes()

    return cache.remember("c", cache.digest(file, c_fingerprint(), str(host_target()), *compiler, *_FLAGS), make)


def _machine_code(bitcode: bytes, target: Target) -> bytes:
    import llvmlite.binding as llvm

    def make() -> bytes:
        llvm.initialize_all_targets()
        llvm.initialize_all_asmprinters()
        machine = llvm.Target.from_triple(target.triple).create_target_machine(opt=3, reloc="pic", codemodel="small")
        module = llvm.parse_bitcode(bitcode, llvm.create_context())
        module.triple, module.data_layout = target.triple, str(machine.target_data)
        for symbol in (*module.functions, *module.global_variables):
            if not symbol.is_declaration and symbol.linkage == llvm.Linkage.external:
                symbol.visibility = "hidden"
        return bytes(machine.emit_object(module))

    return cache.remember("c", cache.digest(bitcode, target.triple), make)


def _run(compiler: Sequence[str], arguments: Iterable[str], folder: Path) -> None:
    includes = [f"-I{C_FOLDER}", f"-I{library_folder('fmpy') / 'c-code'}"]
    command = [*compiler, *_FLAGS, *includes, *arguments]
    try:
        done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    except OSError as error:
        raise InputError(f"The C compiler ({shlex.join(compiler)}) did not start: {error}.") from None
    if done.returncode:
        output = (done.stderr or done.stdout).decode(errors="replace").strip()[-1500:]
        raise InputError(f"The C compiler ({shlex.join(compiler)}) failed:\n{output}")
