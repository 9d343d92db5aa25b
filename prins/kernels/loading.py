"""From object code to a function that Python can call, without Numba."""

import ctypes
import logging
import sys
import threading
from collections.abc import Callable
from functools import cache
from itertools import count
from typing import Any

from prins.kernels.numba_import import numba_fault
from prins.kernels.store import read_code, write_code

logger = logging.getLogger(__name__)

Entry = Callable[[tuple[Any, ...], tuple[object, ...]], Any]  # see `entry.py`

_PROTOTYPE = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object, ctypes.py_object)
_library_numbers = count()
_linking = (
    threading.Lock()
)  # two threads could each make a linker, and the one that is dropped frees its code


def load_or_compile(name: str, compile_code: Callable[[str], bytes]) -> Entry | None:
    """The entry of this name, from the cache if it is there. None if this way does not work."""
    try:
        if (code := read_code(name)) is None:
            if numba_fault():
                return None
            write_code(name, code := _code_or_nothing(name, compile_code))
        with _linking:
            return _link(code, name) if code else None
    except Exception as error:  # whatever another platform or another llvmlite makes of our code
        logger.debug("%s is left to Numba, since it cannot be loaded: %r", name, error)
        return None


def _code_or_nothing(name: str, compile_code: Callable[[str], bytes]) -> bytes:
    """A failure is stored as empty code, so that later runs do not spend the time again."""
    try:
        return compile_code(name)
    except (MemoryError, OSError):
        raise  # these may pass
    except (
        Exception
    ) as error:  # Numba's inner workings have changed, or it is about to report a faulty kernel
        logger.debug("%s is left to Numba, since it cannot be compiled: %r", name, error)
        return b""


def _link(code: bytes, name: str) -> Entry:
    """Raises RuntimeError if the code needs a symbol that this process lacks."""
    from llvmlite import binding

    builder = binding.JITLibraryBuilder().add_object_img(code).add_current_process().export_symbol(name)
    library = builder.link(_linker(), f"kernel{next(_library_numbers)}")
    library.detach()  # never unloaded: a thread may be in the code while the interpreter ends
    return _PROTOTYPE(library[name])


@cache
def _linker() -> Any:
    """LLVM's ORC, because the older MCJIT ends the process over a missing symbol."""
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding.create_lljit_compiler(use_jit_link=sys.platform != "win32", suppress_errors=True)
