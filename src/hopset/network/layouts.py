'''Names for the words of rows and of messages. Each kind has one layout, from which its width follows.

A row stays at its vertex and changes there, so its layout numbers the columns:

    @row_layout
    class CounterRow:
        KEY = column()
        WAITING = column()
        TOTAL = WAITING
        """The same word, once nothing is waited for."""

    rows[row, CounterRow.WAITING] -= 1

A message is a value, so its layout is a named tuple:

    class Report(NamedTuple):
        key: Word
        total: Word

    send(post, v, port, Report(key=key, total=total))
    report = read(post, j, Report)

Neither costs anything in a kernel: the columns become constants, and a message's fields plain loads.
'''

from collections import namedtuple
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from hopset.arrays import Floats

Word = Any
"""A field of a message. In a kernel it is a float. Outside, it may stand for many messages at once: as an
array with a value for each, or as the column of a row that they are taken from."""

RowOrMessage = Any
"""A class under `row_layout`, or the named tuple of a message."""

_Row = TypeVar("_Row", bound=type)
_Message = TypeVar("_Message")


def column() -> int:
    """The next column of a row."""
    return cast(int, object())  # A placeholder, which `row_layout` replaces.


def row_layout(declared: _Row) -> _Row:
    """Number the columns that a class declares.

    A name that is set to an earlier one is another use of the same word. A name that is set to a column of
    another layout has that number. The result is a named tuple, as Numba 0.61 cannot index by an `IntEnum`.
    """
    numbers: dict[str, int] = {}
    placed: dict[object, int] = {}
    for name, value in vars(declared).items():
        if not name.isupper():
            continue
        if value not in placed:
            placed[value] = value if isinstance(value, int) else max(numbers.values(), default=-1) + 1
        numbers[name] = placed[value]
    layout = namedtuple(declared.__name__, numbers, module=declared.__module__)  # type: ignore[misc]
    layout.__doc__ = declared.__doc__
    return cast(_Row, layout(**numbers))


def width(layout: RowOrMessage) -> int:
    """The words in a row or a message."""
    if isinstance(layout, tuple):
        return max(layout) + 1
    return len(layout._fields)


def _type_message_from(_context: Any, layout: Any, words: Any) -> Any:
    """Numba's signature and code for `message_from`."""
    count = width(layout.instance_class)
    message = types.NamedUniTuple(types.float64, count, layout.instance_class)

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        _, given = arguments
        data = context.make_array(words)(context, builder, given).data
        fields = [builder.load(cgutils.gep_inbounds(builder, data, j)) for j in range(count)]
        return context.make_tuple(builder, message, fields)

    if (words.dtype, words.ndim, words.layout) != (types.float64, 1, "C"):
        return None
    return message(layout, words), generate


message_from: Callable[[type[_Message], Floats], _Message] = intrinsic(_type_message_from)
"""In a kernel: the first of some consecutive words, as a message of this layout."""
