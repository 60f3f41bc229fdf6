"""Compiles hot loops with numba, as their module is imported."""

import zlib
from collections.abc import Callable
from typing import Annotated, Any, TypeVar, cast, get_origin, get_type_hints

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

Flags = Annotated[NDArray[np.bool_], types.boolean[::1]]
# Unsigned, so that indexing with one skips the test for a negative index.
Ids = Annotated[NDArray[np.uint32], types.uint32[::1]]
Ints = Annotated[NDArray[np.int64], types.int64[::1]]
Floats = Annotated[NDArray[np.float64], types.float64[::1]]
Points = Annotated[NDArray[np.float64], types.float64[:, ::1]]

Function = TypeVar("Function", bound=Callable[..., Any])

_SCALARS = {bool: types.boolean, int: types.int64, float: types.float64}


def compiled(function: Function, nogil: bool = True) -> Function:
    """Compile for the annotated argument types alone, so that no later call can recompile."""
    signature = tuple(_field_types(function))
    # numba's cache misses a change to a callee in another file, unless the name changes too.
    function.__qualname__ += f"_{_callee_checksum(function):x}"
    options: dict[str, Any] = {"nogil": nogil, "error_model": "numpy"}
    try:
        dispatcher = numba.njit(signature, cache=True, **options)(function)
    except (RuntimeError, OSError):  # Neither the install nor the user's cache is writable.
        dispatcher = numba.njit(signature, **options)(function)
    return cast(Function, dispatcher)


def _field_types(annotated: Any) -> list[Any]:
    hints = get_type_hints(annotated, include_extras=True)
    return [_numba_type(hint) for name, hint in hints.items() if name != "return"]


def _numba_type(hint: Any) -> Any:
    if get_origin(hint) is Annotated:
        return hint.__metadata__[0]
    if hint in _SCALARS:
        return _SCALARS[hint]
    return cast(Any, types.BaseTuple).from_types(_field_types(hint), hint)


def _callee_checksum(function: Any) -> int:
    named = (function.__globals__.get(name) for name in function.__code__.co_names)
    callees = [callee.py_func for callee in named if hasattr(callee, "py_func")]
    bodies = [(f.__qualname__, f.__code__.co_code, f.__code__.co_consts) for f in callees]
    return zlib.crc32(repr(bodies).encode())
