import random
from types import SimpleNamespace

from harness import graph_of, noise

from qcmine.job import Job
from qcmine.search import estimate
from qcmine.search.choose import search_for
from qcmine.search.reduced import ReducedGraph
from qcmine.search.steps import Step


def test_the_estimates_average_to_about_the_size_of_the_tree(monkeypatch):
    job = Job.of(0.8, 16)
    search = search_for(job, ReducedGraph.of(graph_of(110, noise(110, 0.5)), job))
    app = search.spec.make(search.spec.arrays)
    (roots,) = search.pieces(Step(16, 16), 1)
    app.start(roots.data)
    while app.advance(1 << 30):
        app.take_results()
    nodes = app.nodes
    monkeypatch.setattr(estimate, "time", SimpleNamespace(thread_time=lambda: app.nodes))

    def one(seed):
        steps = estimate.estimate_seconds(app, [roots.data], random.Random(seed))
        while True:
            try:
                next(steps)
            except StopIteration as outcome:
                return outcome.value

    mean = sum(map(one, range(8))) / 8
    assert app.nodes - nodes < 8 * nodes / 2
    assert nodes / 1.5 < mean < nodes * 1.5
