import multiprocessing
import os
import socket
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from qcmine.sched.pipes import receive, send, widen
from qcmine.sched.tasks import Report


@pytest.mark.parametrize("count", [0, 3, 5_000_000])
def test_a_report_arrives_whole_between_other_messages(count):
    ours, theirs = multiprocessing.Pipe()
    results = np.arange(count, dtype=np.int32)

    def speak():
        send(theirs, Report(closed=[7], results=results, serial=2))
        send(theirs, "next")

    with ours, theirs, ThreadPoolExecutor() as pool:
        pool.submit(speak)
        report = receive(ours)
        assert receive(ours) == "next"
    assert (report.closed, report.serial) == ([7], 2)
    assert np.array_equal(report.results, results)


def test_two_ends_that_send_long_messages_at_once_do_not_deadlock():
    (ours, theirs), long, early = multiprocessing.Pipe(), bytes(5_000_000), []
    os.set_blocking(ours.fileno(), False)
    with ours, theirs, ThreadPoolExecutor() as pool:
        other = pool.submit(lambda: send(theirs, long) or receive(theirs))
        send(ours, long, on_readable=lambda: early.append(receive(ours)))
        assert early == [other.result()] == [long]


def test_a_report_cut_short_by_its_workers_death_is_no_report():
    (ours, theirs), (spy, spied) = multiprocessing.Pipe(), multiprocessing.Pipe()
    with ours, theirs, spy, spied:
        send(spied, Report(results=np.arange(9, dtype=np.int32)))
        os.write(theirs.fileno(), os.read(spy.fileno(), 10_000)[:-1])
        theirs.close()
        with pytest.raises(EOFError):
            receive(ours)


def test_a_pipe_still_blocks_if_the_caller_has_set_a_timeout_for_sockets():
    ours, theirs = multiprocessing.Pipe()
    socket.setdefaulttimeout(5)
    try:
        widen(theirs)
        assert os.get_blocking(theirs.fileno())
    finally:
        socket.setdefaulttimeout(None)
        ours.close()
        theirs.close()
