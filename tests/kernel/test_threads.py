"""Sharing work among threads, of which the caller is one."""

import threading

import pytest

from gramind.kernel.threads import in_order


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_each_task_is_done_once_and_comes_in_its_turn(threads):
    done = []

    def work(k):
        done.append(k)
        return sum(in_order(abs, range(k % 4), threads)), k

    assert list(in_order(work, range(200), threads)) == [(sum(range(k % 4)), k) for k in range(200)]
    assert sorted(done) == list(range(200))


def test_the_caller_is_one_of_the_threads():
    meeting = threading.Barrier(3, timeout=30)

    def work(_):
        meeting.wait()
        return threading.get_ident()

    workers = set(in_order(work, range(3), 3))
    assert len(workers) == 3 and threading.get_ident() in workers


def test_an_error_waits_for_its_turn():
    has_failed = threading.Event()

    def work(k):
        if k == 1:
            has_failed.set()
            raise ValueError(k)
        return has_failed.wait(30)

    results = in_order(work, range(2), 2)
    assert next(results)
    with pytest.raises(ValueError, match="1"):
        next(results)
