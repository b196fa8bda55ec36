import signal

import pytest

from exact_ssw._base.work import Budget, OutOfTime, OutOfWork, interrupts_at_the_clock


@pytest.fixture(autouse=True)
def usual_ctrl_c():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    Budget().check()


def steps_before_the_interrupt(*steps):
    done = []
    with pytest.raises(KeyboardInterrupt), interrupts_at_the_clock():
        done.extend(step() for step in steps)
    return len(done)


def ctrl_c():
    signal.raise_signal(signal.SIGINT)


def test_ctrl_c_waits_until_a_clock_is_read():
    assert steps_before_the_interrupt(ctrl_c, list, Budget().check, list) == 2


def test_ctrl_c_is_not_lost_if_no_clock_is_read():
    assert steps_before_the_interrupt(ctrl_c, list) == 2


def test_a_second_ctrl_c_does_not_wait():
    assert steps_before_the_interrupt(ctrl_c, ctrl_c, list) == 1


def test_a_share_of_a_clock_never_outlasts_it():
    with pytest.raises(OutOfTime):
        Budget.after(0).part(100).check()


def test_what_a_part_spends_the_whole_has_spent():
    whole = Budget(work=10)
    first, second = whole.part(8), whole.part(8)
    first.spend(7)
    assert (first.left, second.left, whole.left) == (1, 3, 3)
    with pytest.raises(OutOfWork):
        second.spend(4)
    assert whole.spent == 7
