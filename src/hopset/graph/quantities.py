"""Weights that are written as durations, or with a unit: 00:05:00, PT5M, 1.5 km."""

import datetime
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from hopset.errors import GraphError

_AMOUNT = r"\d+(?:\.\d+)?"
_CLOCK = re.compile(
    r"(?:(?P<days>\d+) days?,? )?(?:(?P<hours>\d+):)?(?P<minutes>\d+):(?P<seconds>[0-5]\d(?:\.\d+)?)"
)
_ISO_8601 = re.compile(
    rf"P(?=.*\d)(?:(?P<days>{_AMOUNT})D)?"
    rf"(?:T(?:(?P<hours>{_AMOUNT})H)?(?:(?P<minutes>{_AMOUNT})M)?(?:(?P<seconds>{_AMOUNT})S)?)?"
)
_IN_WORDS = re.compile(
    rf"(?=\d)(?:(?P<days>{_AMOUNT}) ?d(?:ays?)? ?)?(?:(?P<hours>{_AMOUNT}) ?h(?:ours?|rs?)? ?)?"
    rf"(?:(?P<minutes>{_AMOUNT}) ?m(?:in(?:ute)?s?)? ?)?(?:(?P<seconds>{_AMOUNT}) ?s(?:ec(?:ond)?s?)?)?"
)
_WITH_UNIT = re.compile(
    r"(?P<currency>[$€£¥]?) ?(?P<amount>-?\.?\d+(?:[.,]\d+)*(?:[eE][+-]?\d+)?)(?P<gap> ?)"
    r"(?P<unit>[^\W\d_]{1,12}(?:/\w+)?\.?|[$€£¥%])?"
)
_SECONDS_IN = {"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}


class _Unit(NamedTuple):
    base: str
    size: float


def _units(base: str, sizes: dict[str, float]) -> dict[str, _Unit]:
    return {name: _Unit(base, size) for names, size in sizes.items() for name in names.split()}


_UNITS = _units(
    "metres",
    {
        "mm": 0.001,
        "cm": 0.01,
        "m metre metres meter meters": 1,
        "km": 1000,
        "ft": 0.3048,
        "mi mile miles": 1609.344,
    },
) | _units(
    "seconds",
    {
        "ns": 1e-9,
        "us \N{MICRO SIGN}s \N{GREEK SMALL LETTER MU}s": 1e-6,
        "ms": 1e-3,
        "s sec secs second seconds": 1,
        "min mins minute minutes": 60,
        "h hr hrs hour hours": 3600,
        "d day days": 86400,
    },
)


class Quantity(NamedTuple):
    amount: float
    unit: str
    """Empty for a plain number."""


def quantity_of(value: object, decimal_comma: bool = False) -> Quantity | None:
    """What a number, a duration or a text measures, if anything. A duration is in seconds."""
    if isinstance(value, bool | np.bool_):
        return None
    if isinstance(value, datetime.timedelta):
        return Quantity(value / datetime.timedelta(seconds=1), "s")
    if isinstance(value, np.timedelta64):
        return Quantity(float(in_seconds(value)), "s")
    try:
        return Quantity(float(value), "")  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return _parsed(value.strip(), decimal_comma) if isinstance(value, str) else None


def in_seconds(durations: Any) -> Any:
    """Of NumPy's durations."""
    try:
        return durations / np.timedelta64(1, "s")
    except TypeError:
        raise GraphError("weights in months or years have no fixed length; convert them to days") from None


def _parsed(text: str, decimal_comma: bool) -> Quantity | None:
    if found := _WITH_UNIT.fullmatch(text):
        amount, unit = _amount(found["amount"], decimal_comma), (found["unit"] or "").removesuffix(".")
        is_code = unit.isalpha() and not found["gap"] and _known_unit(unit) is None  # Such as 12abc.
        return None if amount is None or is_code else Quantity(amount, found["currency"] + unit)
    for pattern in _CLOCK, _ISO_8601, _IN_WORDS:
        if found := pattern.fullmatch(text):
            return Quantity(sum(float(found[part] or 0) * size for part, size in _SECONDS_IN.items()), "s")
    return None


def _amount(text: str, decimal_comma: bool) -> float | None:
    """None where one comma before three digits may mark decimals or thousands, and nothing says which."""
    has_comma_groups = re.fullmatch(r"-?\d{1,3}((,\d{3})+\.\d+|(,\d{3}){2,})", text)
    has_point_groups = re.fullmatch(r"-?[1-9]\d{0,2}(\.\d{3})+(,\d+)?", text) and (
        decimal_comma or "," in text
    )
    if has_comma_groups:
        text = text.replace(",", "")
    elif has_point_groups:
        text = text.replace(".", "").replace(",", ".")
    elif decimal_comma or not re.search(r",\d{3}$", text):
        text = text.replace(",", ".")
    try:
        return float(text)
    except ValueError:
        return None


def is_length_or_duration(text: str) -> bool:
    quantity = quantity_of(text, decimal_comma=True)
    return quantity is not None and _known_unit(quantity.unit) is not None


def _known_unit(unit: str) -> _Unit | None:
    """A single letter keeps its case, since M is no metre."""
    return _UNITS.get(unit.lower() if len(unit) > 1 else unit)


def in_one_unit(quantities: Sequence[Quantity], place: Callable[[int], str]) -> list[float]:
    """The amounts as written if all have the same unit, and otherwise in metres or in seconds."""
    first = next((quantity.unit for quantity in quantities if quantity.amount), "")  # Zero needs no unit.
    if all(quantity.unit == first or quantity.amount == 0 for quantity in quantities):
        return [quantity.amount for quantity in quantities]
    base = _known_unit(first)
    amounts = []
    for j, quantity in enumerate(quantities):
        unit = _known_unit(quantity.unit)
        if quantity.amount == 0:
            amounts.append(0.0)
        elif base is not None and unit is not None and unit.base == base.base:
            amounts.append(quantity.amount * unit.size)
        elif quantity.unit != first:
            raise GraphError(
                f"{place(j)}: the weight has {_named(quantity.unit)}, but the first has {_named(first)}; "
                "give all weights in one unit"
            )
    return amounts


def _named(unit: str) -> str:
    return f"the unit {unit!r}" if unit else "no unit"
