"""Seeded damage to all that comes over the wire: it is refused with ValueError, or it is safe."""

import contextlib
import json
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from counting import piece
from harness import graph_of, noise

from qcmine.filter.records import are_sets
from qcmine.job import Job
from qcmine.sched.net import frames
from qcmine.sched.net.messages import (
    MOST_PULLED,
    Ack,
    Chunk,
    Fetch,
    Grant,
    Offer,
    Pull,
    Pulled,
    Recall,
    Traffic,
    Update,
    decode,
    encode,
)
from qcmine.sched.net.offer import Description
from qcmine.sched.net.stealing import Load
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import Report, Span, Tally, as_tasks
from qcmine.search.reduced import ReducedGraph
from qcmine.search.registry import checked_spec, name_of, search_for

pytestmark = pytest.mark.usefixtures("private")

TASKS = [
    task._replace(id=i) for i, task in enumerate(as_tasks([piece(0, 5, 9), piece(5, 10**5, 10**5)]))
]
REPORT = Report([7, 8], TASKS, np.arange(6, dtype=np.int32), Tally(1, 2, 3, 4), [9], False, 3)
DESCRIPTION = Description("bands", Schedule(), {"starts": ("<i8", 4), "neighbours": ("<i4", 0)})
MESSAGES = [
    *(Offer(DESCRIPTION.encode()), Fetch(3), Chunk(b"abc"), Ack(), Grant(TASKS), Recall(2)),
    Update(REPORT, Load(4, -2), 5, 2, 1.5, Traffic(4000, 400)),
    Pull(np.array([0, 1 << 40, 9]), np.array([3, 70_000, 1])),
    *(Pulled(np.array([1, 2, last], np.int32)) for last in (3, 1 << 20)),
    Update(REPORT._replace(spans=[Span(1, 2, 3, 4.0, [5.0])]), Load(1, 7), 0, 1, 0.0),
]
JOBS = {
    "bands": Job.of("0.6", 4),
    "cliques": Job.of("1", 4),
    "components": Job.of("0", 1),
    "largest-clique": Job.of(1, 4, largest=True),
    "quick": Job.of("0.6", 4).using("quickplus", ()),
}


def damaged(rng, whole):
    data = bytearray(whole)
    for _ in range(rng.randint(1, 3)):
        at = rng.randint(0, len(data))
        extremes = (
            b"",
            b"\0",
            b"\xff" * 8,
            b"\xff" * 7 + b"\x7f",
            rng.randbytes(rng.randint(1, 9)),
        )
        patch = rng.choice(extremes)
        data[at : at + rng.choice([len(patch), len(patch), 1, len(data)])] = patch
    return bytes(data)


def test_every_message_survives_the_trip():
    for message in MESSAGES:
        back = decode(encode(message))
        assert (type(back), encode(back)) == (type(message), encode(message))
    assert Description.decode(DESCRIPTION.encode()) == DESCRIPTION


def test_a_damaged_message_is_refused_or_is_another_message():
    rng, seen = random.Random(1), Counter()
    for _ in range(30_000):
        (frame,) = frames.pieces(encode(rng.choice(MESSAGES)))
        try:
            message = decode(frames.Reassembler().add(damaged(rng, frame)) or b"")
            if isinstance(message, Offer):
                assert Description.decode(message.text).size >= 0
            if isinstance(message, Pull):
                assert message.starts.min() >= 0 < message.lengths.min()
                assert message.lengths.sum() <= MOST_PULLED
        except ValueError:
            seen["refused"] += 1
        else:
            assert type(decode(encode(message))) is type(message)
            seen["decoded"] += 1
    assert min(seen["refused"], seen["decoded"]) > 1000


def test_a_description_with_a_value_of_any_other_shape_is_refused_or_usable():
    values = [None, True, -1, 10**400, float("nan"), "O", [], [[]], {"a": 1}]

    def variants(node):
        yield from values
        if isinstance(node, list):
            for i, child in enumerate(node):
                yield from ([*node[:i], other, *node[i + 1 :]] for other in variants(child))

    for variant in variants(json.loads(DESCRIPTION.encode())):
        with contextlib.suppress(ValueError):
            description = Description.decode(json.dumps(variant).encode())
            assert description.schedule.tau_time / 2 >= 0 < description.schedule.batch
            assert all(array.dtype.kind == "i" for array in description.empty_arrays().values())
    with pytest.raises(ValueError, match="malformed"):
        Description.decode(b"[" * 10**6)


def search_of(name):
    reduced = ReducedGraph.of(graph_of(12, noise(12, 0.5)), JOBS[name])
    search = search_for(JOBS[name], reduced)
    ceiling = reduced.ceiling(JOBS[name])
    return search, search.step_from(ceiling, 4, cautious=False), ceiling


def is_simple_graph(starts, neighbours):
    starts, neighbours = starts.tolist(), neighbours.tolist()
    if starts[:1] != [0] or starts[-1] != len(neighbours) or starts != sorted(starts):
        return False
    arcs = [(v, u) for v in range(len(starts) - 1) for u in neighbours[starts[v] : starts[v + 1]]]
    return arcs == sorted({(u, v) for v, u in arcs if u != v})


def run(app, task):
    """The results, and the tasks that it could have been split into on the way."""
    app.start(task)
    results, tasks = [], []
    while app.advance(1):
        results.append(app.take_results())
        tasks += [rest.data for rest in app.remainder()]
    return np.concatenate([*results, app.take_results()]), tasks


def nudged(rng, array):
    array, at = array.copy(), rng.randrange(len(array))
    array[at] = rng.choice([-1, 0, 2**31 - 1, -(2**31), array[at] + 1, array[at] - 1])
    return rng.choice(
        [array] * 6 + [array[:at], np.insert(array, at, array[at]), array[::-1].copy()]
    )


@pytest.mark.parametrize("name", JOBS)
def test_damaged_arrays_are_refused_unless_they_are_still_a_job(name):
    (search, step, _), rng, refused = search_of(name), random.Random(1), 0
    whole = search.spec.arrays
    assert checked_spec(name_of(search.spec), whole) == search.spec
    for key in whole:
        for wrong in ({key: whole[key].astype(np.int16)}, {f"{key}s": whole[key]}):
            with pytest.raises(ValueError, match="do not fit"):
                checked_spec(name, {**whole, **wrong})
    for key in rng.choices(list(whole), k=300):
        arrays = {**whole, key: nudged(rng, whole[key])}
        try:
            app = checked_spec(name, arrays).make(arrays)
        except ValueError:
            refused += 1
            continue
        assert is_simple_graph(arrays["starts"], arrays["neighbours"])
        for task in search.pieces(step, 1):
            if app.accepts(task.data):
                run(app, task.data)
    assert 100 < refused < 300


@pytest.mark.parametrize("name", ["bands", "cliques", "largest-clique", "quick"])
def test_an_app_accepts_its_own_tasks_and_no_damaged_one_that_could_mislead_a_kernel(name):
    (search, _, ceiling), rng, refused = search_of(name), random.Random(1), 0
    app, tasks = search.spec.make(search.spec.arrays), []
    for size in range(4, ceiling + 1):
        for first in search.pieces(search.step_from(size, 4, cautious=False), 1):
            tasks += [first.data, *run(app, first.data)[1]]
    assert all(map(app.accepts, tasks))
    for task in (nudged(rng, task) for task in rng.choices(tasks, k=2000)):
        if not app.accepts(task):
            refused += 1
            continue
        smallest, largest = task[:2].tolist()
        misses = {size - 1 - -(-Fraction("0.6") * (size - 1) // 1) for size in (smallest, largest)}
        assert name != "bands" or len(misses) == 1
        assert are_sets(run(app, task)[0], smallest, largest, 12)
    assert 1000 < refused < 2000
