"""What messages cost on this machine. Times are CPU seconds, but for the two delays."""

import contextlib
import itertools
import multiprocessing
import statistics
import tempfile
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import wait
from pathlib import Path
from typing import NamedTuple

import numpy as np
import zmq

from qcmine.filter.records import are_sets
from qcmine.filter.sorting import as_frames
from qcmine.sched.codec import decode_report, encode_report
from qcmine.sched.journal import Entry, Journal
from qcmine.sched.tasks import Piece, Report, as_tasks
from qcmine.search.steps import Step
from qcmine.search.tasks import is_well_formed, node_task

NETWORK_SECONDS = 2e-4  # assumed, each way, on top of what loopback takes
NETWORK_BYTES_PER_SECOND = 1.25e9  # assumed: 10 Gbit/s


class Costs(NamedTuple):
    """A message's cost is measured for both ends together, and is charged in full to each."""

    poll: float  # one look at 32 pipes
    pipe: float
    pipe_task: float
    pipe_delay: float
    socket: float  # with CURVE
    socket_byte: float
    socket_delay: float
    check: float  # of a task that comes from another host
    result: float  # to decode, check and journal one integer


def measure_costs() -> Costs:
    return Costs(*_pipe_costs(), *_socket_costs(), _check_cost(), _result_cost())


def _each(action: Callable[[], object], count: int = 300) -> float:
    before = time.process_time()
    for _ in range(count):
        action()
    return (time.process_time() - before) / count


def _delay(round_trip: Callable[[], object]) -> float:
    seconds = []
    for _ in range(300):
        before = time.perf_counter()
        round_trip()
        seconds.append(time.perf_counter() - before)
    return statistics.median(seconds) / 2


def _pipe_costs() -> tuple[float, float, float, float]:
    pipes = [multiprocessing.Pipe() for _ in range(32)]
    here, there = pipes[0]

    def passing(count: int) -> float:
        pieces = [Piece(np.zeros(100, np.int32), 1, 0.0) for _ in range(count)]
        report = Report(opened=as_tasks(pieces))
        return _each(lambda: (here.send(report), there.recv()))

    def echo() -> None:
        with contextlib.suppress(EOFError):
            while True:
                there.send_bytes(there.recv_bytes())

    poll = _each(lambda: wait([end for end, _ in pipes], 0))
    one, many = passing(1), passing(21)
    threading.Thread(target=echo).start()
    with here:
        delay = _delay(lambda: (here.send_bytes(b"?"), here.recv_bytes()))
    return poll, one, (many - one) / 20, delay


def _socket_costs() -> tuple[float, float, float]:
    with zmq.Context() as context, context.socket(zmq.PAIR) as a, context.socket(zmq.PAIR) as b:
        b.curve_serverkey, a.curve_secretkey = zmq.curve_keypair()
        b.curve_publickey, b.curve_secretkey = zmq.curve_keypair()
        a.curve_server = True
        b.connect(f"tcp://127.0.0.1:{a.bind_to_random_port('tcp://127.0.0.1')}")

        def round_trip(size: int = 200) -> None:
            b.send(bytes(size))
            a.send(a.recv())
            b.recv()

        round_trip()
        small, large = _each(round_trip) / 2, _each(lambda: round_trip(1 << 18), 20) / 2
        return small, (large - small) / (1 << 18), _delay(round_trip)


def _check_cost() -> float:
    task = node_task(Step(20, 20), np.array([10, 90, 20, *range(120)], np.int32))
    assert is_well_formed(task, 120, 20)
    return _each(lambda: is_well_formed(task, 120, 20))


def _result_cost() -> float:
    sets = itertools.islice(itertools.combinations(range(40), 31), 1 << 16)
    records = as_frames(np.array([(31, *members) for members in sets], np.int32).ravel(), 40)
    encoded = encode_report(Report(results=records))
    with tempfile.TemporaryDirectory() as folder, Journal(Path(folder, "journal")) as journal:

        def take() -> None:
            report = decode_report(encoded)
            assert are_sets(report.results, 31, 31, 40)
            journal.append(Entry(report))

        take()
        return _each(take, 20) / len(records)
