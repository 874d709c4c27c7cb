"""Everything that the kernel cache takes from Numba's private interface, which any release may change.

Each name is looked up when it is used, so that a change raises where the cache can take it for a miss.
"""

import pickle
from typing import Any

import numba


def cache_of(dispatcher: Any) -> Any:
    return dispatcher._cache


def set_cache(dispatcher: Any, cache: object) -> None:
    dispatcher._cache = cache


def processor_of(context: Any) -> tuple[str, ...]:
    """The system, processor and features that a target context compiles for."""
    return context.codegen().magic_tuple()


def is_portable(compiled: Any) -> bool:
    """Whether the code holds no address of this process."""
    return not compiled.lifted and not compiled.library.has_dynamic_globals


def serialized(signature: Any, compiled: Any) -> bytes:
    return numba.core.serialize.dumps((signature, compiled._reduce()))


def rebuilt(signature: Any, context: Any, data: bytes) -> Any:
    """The compiled code that `serialized` was given, or None if it is for another signature."""
    context.refresh()
    stored_signature, parts = pickle.loads(data)
    if stored_signature != signature:
        return None
    return numba.core.compiler.CompileResult._rebuild(context, *parts)
