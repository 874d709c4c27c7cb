from typing import NamedTuple

import numba
import numpy as np

from hopset.network.layouts import Word, column, message_from, row_layout, width


@row_layout
class ShortRow:
    KEY = column()
    WAITING = column()
    TOTAL = WAITING
    PORT = column()


@row_layout
class LongRow:
    KEY = ShortRow.KEY
    PORT = ShortRow.PORT
    EXTRA = column()


class Report(NamedTuple):
    key: Word
    total: Word


def test_columns_are_numbered_in_order_and_a_second_name_takes_no_word():
    assert (ShortRow.KEY, ShortRow.WAITING, ShortRow.TOTAL, ShortRow.PORT) == (0, 1, 1, 2)
    assert (LongRow.PORT, LongRow.EXTRA) == (2, 3)
    assert (width(ShortRow), width(LongRow), width(Report)) == (3, 4, 2)


def test_a_kernel_reads_messages_and_writes_rows_by_name():
    @numba.njit
    def note(words, row):
        report = message_from(Report, words)
        row[ShortRow.KEY] = report.key
        row[ShortRow.TOTAL] += report.total

    row = np.ones(width(ShortRow))
    note(np.array([7.0, 20.0, 300.0]), row)
    assert row.tolist() == [7, 21, 1]
