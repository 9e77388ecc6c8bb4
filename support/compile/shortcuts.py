"""Work that numba does to run code in its own process, which the compiler process can leave out.

These reach into numba's internals, which is one reason why its version is pinned.
"""

import functools
import sys
from collections.abc import Callable
from typing import Any

from numba.core import codegen, event, inline_closurecall, ir, postproc, registry, targetconfig, transforms, types
from numba.core.rewrites import rewrite_registry

_CONTAINERS = (list, tuple, dict)


def linked_module(library: Any) -> Any:
    """Return a copy of a numba library's LLVM module, linked with all that it calls."""
    module, waiting, seen = library._final_module.clone(), [library], {library}
    while waiting:
        callees = [each for each in dict.fromkeys(waiting.pop(0)._linking_libraries) if each not in seen]
        seen.update(callees)
        waiting += callees
        for callee in callees:
            part = callee._final_module.clone()
            for function in (each for each in part.functions if not each.is_declaration):
                if function.linkage.name in ("external", "linkonce_odr"):
                    function.linkage = "weak_odr"  # kept, though its caller may be linked only later
            module.link_in(part)
    return module


def _generate_code_on_demand() -> None:
    """numba links, optimises and assembles every helper, each with a copy of all those below it."""
    library_type: Any = codegen.JITCodeLibrary
    engine_type: Any = codegen.JITCPUCodegen
    get_pointer, set_environment = library_type.get_pointer_to_function, engine_type.set_env

    def pointer(library: Any, name: str) -> int:
        # Only a user's own numba code, which runs when its module is imported, has a wrapper to point to.
        if not any(each.name == name for each in library._final_module.functions):
            return 0
        if not hasattr(library, "is_assembled"):
            own, library._final_module = library._final_module, linked_module(library)
            library._finalize_final_module()
            library._final_module, library.is_assembled = own, True
        return int(get_pointer(library, name))

    def set_env(engine: Any, name: str, environment: Any) -> None:
        if engine._engine.get_global_value_address(name):
            set_environment(engine, name, environment)

    library_type.finalize = lambda library: setattr(library, "_finalized", True)
    library_type._optimize_functions = lambda library, module: setattr(
        module, "data_layout", library._codegen._data_layout
    )
    library_type.get_pointer_to_function, engine_type.set_env = pointer, set_env


def _remember_signatures() -> None:
    """Type inference asks again and again what, say, float + float is, and numba tries every template each time."""
    function_type: Any = types.functions.BaseFunction
    resolve: Callable[..., Any] = function_type.get_call_type

    @functools.cache
    def remembered(function: Any, context: Any, arguments: tuple[Any, ...]) -> Any:
        return resolve(function, context, arguments, {})

    def get_call_type(function: Any, context: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or not all(isinstance(each, types.Type) for each in arguments):
            return resolve(function, context, arguments, keywords)
        return remembered(function, context, tuple(arguments))

    function_type.get_call_type = get_call_type
    context = registry.cpu_target.typing_context
    find_attribute = context.find_matching_getattr_template
    found: dict[tuple[Any, str], Any] = {}

    def attribute(owner: Any, name: str) -> Any:
        if found.get((owner, name)) is None:
            found[owner, name] = find_attribute(owner, name)
        return found[owner, name]

    context.find_matching_getattr_template = attribute


def _skip_memory_management() -> None:
    """Compiled code cannot allocate. So no variable need be freed, and no array expression rewritten."""
    processor: Any = postproc.PostProcessor
    inliner: Any = inline_closurecall.InlineClosureCallPass
    process, inline = processor.run, inliner.run

    def process_lazily(self: Any, *arguments: Any, **keywords: Any) -> None:
        if self.func_ir.is_generator:
            process(self, *arguments, **keywords)
        else:
            self.func_ir.blocks = transforms.canonicalize_cfg(self.func_ir.blocks)
            self.func_ir.variable_lifetime = postproc.VariableLifetime(self.func_ir.blocks)
            self.func_ir.generator_info = None

    def inline_if_nested(self: Any) -> None:
        if any(any(block.find_exprs("make_function")) for block in self.func_ir.blocks.values()):
            inline(self)

    processor.run, inliner.run = process_lazily, inline_if_nested
    rewrites = rewrite_registry.rewrites["after-inference"]
    rewrites[:] = [each for each in rewrites if "Array" not in each.__name__]


def _quicken_bookkeeping() -> None:
    """Quicker forms of the helpers that numba calls most often. Nothing here listens to its events."""

    def variables_in(instruction: Any, members: Any) -> list[Any]:
        if not isinstance(members, _CONTAINERS):
            members = [members]
        found = []
        for member in members.values() if isinstance(members, dict) else members:
            if type(member) is ir.Var:
                found.append(member)
            elif isinstance(member, ir.Inst):
                found += member.list_vars()
            elif isinstance(member, _CONTAINERS):
                found += variables_in(instruction, member)
        return found

    @functools.cache
    def defaults(kind: Any) -> dict[str, Any]:
        return {name: option.default for name, option in kind.options.items()}

    instruction_type: Any = ir.Inst
    flags_type: Any = targetconfig.TargetConfig
    events: Any = event
    instruction_type._rec_list_vars = variables_in
    flags_type.values = lambda flags: defaults(flags.__class__) | flags._values
    events.start_event = events.end_event = lambda *arguments, **keywords: None


def take_shortcuts() -> None:
    """Change numba for the rest of this process. The machine code that results is the same."""
    _generate_code_on_demand()
    _remember_signatures()
    _skip_memory_management()
    _quicken_bookkeeping()
    # numba imports scipy's linear algebra to see whether it is there. Compiled models cannot use it.
    sys.modules["scipy.linalg.cython_blas"] = sys.modules["scipy.linalg"] = None  # type: ignore[assignment]
    registry.cpu_target.target_context.refresh()
    del sys.modules["scipy.linalg.cython_blas"], sys.modules["scipy.linalg"]
