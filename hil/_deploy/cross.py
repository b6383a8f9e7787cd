"""Compile the kernels here for another processor: `python -m hil._deploy.cross FOLDER TRIPLE CPU`.

Under emulation numba's own work takes twenty times as long. It keeps each kernel's LLVM bitcode beside the machine
code, so this turns that bitcode into the other processor's code and files it where numba will look. It reaches into
numba to do so. Whatever it fails to supply, the board compiles, and the self-test checks the result either way.
It needs an $UPSPIRAL_CACHE of its own, since the usual one holds bitcode that this processor's back end has altered.
"""

import multiprocessing
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from llvmlite import binding as llvm
from numba.core.caching import IndexDataCacheFile
from numba.core.codegen import JITCodeLibrary
from numba.core.dispatcher import Dispatcher

from hil._onboard import rehearsal


def main(folder: str, triple: str, cpu: str) -> None:
    _keep_bitcode_portable()
    # Once a child has compiled them all, we load only the kernels that Python calls, which hold their callees.
    compiler = multiprocessing.get_context("fork").Process(target=rehearsal.main, daemon=True)
    compiler.start()
    compiler.join()
    rehearsal.main()
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple(triple).create_target_machine(cpu=cpu, opt=3, codemodel="jitdefault", jit=True)
    for kernel in set(_kernels()):
        cache, ours = kernel._cache, kernel._cache._cache_file
        place = Path(folder, Path(cache.cache_path).name)
        theirs = IndexDataCacheFile(str(place), cache._impl.filename_base, ours._source_stamp)
        for signature in kernel.signatures:
            key = cache._index_key(signature, kernel.targetctx.codegen())
            their_key = (signature, (triple, cpu, ""), *key[2:])
            if theirs.load(their_key) is None and (entry := ours.load(key)):
                (name, kind, (_, bitcode)), *description = entry
                module = llvm.parse_bitcode(bitcode)
                module.triple, module.data_layout = triple, str(machine.target_data)
                bitcode = module.as_bitcode()
                place.mkdir(parents=True, exist_ok=True)
                theirs.save(their_key, ((name, kind, (machine.emit_object(module), bitcode)), *description))


def _keep_bitcode_portable() -> None:
    """Have numba take its copy of each module before the back end runs."""
    finalise = JITCodeLibrary._finalize_specific

    def copy_then_finalise(library: Any) -> None:
        if library._shared_module is None and any(library._final_module.functions):
            library._finalized = True
            library._shared_module = library._get_module_for_linking().clone()
        finalise(library)

    JITCodeLibrary._finalize_specific = copy_then_finalise


def _kernels() -> Iterator[Any]:
    for name, module in list(sys.modules.items()):
        if name.startswith("flightsw."):
            yield from (each for each in vars(module).values() if isinstance(each, Dispatcher))


if __name__ == "__main__":
    main(*sys.argv[1:])
