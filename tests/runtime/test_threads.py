import signal
import threading

import pytest

import hopset
from hopset.runtime.threads import BRIEF, run_each


@pytest.mark.parametrize("threads", [BRIEF, 1, 4])
def test_results_keep_their_order_and_errors_reach_the_caller(threads):
    assert run_each(lambda x: x * x, range(50), threads) == [x * x for x in range(50)]
    with pytest.raises(ZeroDivisionError):
        run_each(lambda x: 1 / (x - 7), range(50), threads)


def test_ctrl_c_does_not_wait_for_the_running_item_and_starts_no_other():
    release, started, finished = threading.Event(), [], []

    def work(item):
        started.append(threading.current_thread())
        signal.raise_signal(signal.SIGINT)
        release.wait(60)
        finished.append(item)

    with pytest.raises(KeyboardInterrupt):
        run_each(work, range(5), 1)
    assert finished == []
    release.set()
    started[0].join()
    assert finished == [0]


def test_the_library_is_silent_unless_asked(capfd):
    g = hopset.generators.grid(20, 20)
    hopset.build(g).verify()
    assert capfd.readouterr() == ("", "")
    hopset.build(g, progress=True)
    out, err = capfd.readouterr()
    assert (out, "Growing clusters" in err) == ("", True)


def test_of_two_errors_the_earlier_item_s_is_raised():
    later_failed = threading.Event()

    def work(item):
        if item == 0:
            later_failed.wait(60)
            raise KeyError(item)
        try:
            raise ValueError(item)
        finally:
            later_failed.set()

    with pytest.raises(KeyError):
        run_each(work, range(2), 2)
