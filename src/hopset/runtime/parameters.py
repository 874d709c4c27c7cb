"""Checks of the numeric and named arguments that users pass."""

import math
from collections.abc import Collection
from numbers import Integral, Real

from hopset.errors import ParameterError


def checked_int(name: str, value: object, least: int = 0) -> int:
    """An integer that is at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ParameterError(f"{name} must be an integer of at least {least}, not {value!r:.60}")
    return int(value)


def checked_float(name: str, value: object, *, infinite: bool = False) -> float:
    """A number that is at least 0, and finite unless `infinite`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = _as_float(value)
        if number >= 0 and (infinite or math.isfinite(number)):
            return number
    kind = "a number" if infinite else "a finite number"
    raise ParameterError(f"{name} must be {kind} of at least 0, not {value!r:.60}")


def _as_float(value: Real) -> float:
    """An integer too large for a float becomes infinite."""
    try:
        return float(value)
    except OverflowError:
        return -math.inf if value < 0 else math.inf


def checked_eps(eps: object) -> float:
    """An eps. It is bounded so that (1 + eps) times a distance cannot overflow."""
    if checked_float("eps", eps) > 1000:
        raise ParameterError(f"eps must be from 0 to 1000, not {eps!r:.60}")
    return checked_float("eps", eps)


def checked_bool(name: str, value: object) -> bool:
    """True or False, or what equals them."""
    if getattr(value, "ndim", 0) or value not in (True, False):
        raise ParameterError(f"{name} must be True or False, not {value!r:.60}")
    return bool(value)


def checked_choice(name: str, value: object, options: Collection[str]) -> str:
    """One of a few words."""
    if not isinstance(value, str) or value not in options:
        raise ParameterError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r:.60}")
    return value
