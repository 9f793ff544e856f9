"""An app that walks a recorded tree, and moves a clock in place of computing.

A task is a frame: a node, and the first and the end of a run of its children. It is padded to the
length of the real task. A result is one number: how many integers the real results had.
"""

import itertools

import numpy as np

from qcmine.sched.tasks import NO_RESULTS, Ints, Piece
from qcmine.sched.worker import SLICE_SECONDS
from qcmine.search import tasks
from qcmine.search.steps import Step
from simulator.trees import Tree

_MOST_PIECES = 25  # of one frame


def first_pieces(tree: Tree, step: int, workers: int) -> list[Piece]:
    """The roots of a step, in as many ranges as the real search would make."""
    roots = len(tree.nodes[step].children)
    return _pieces(tree, step, 0, roots, len(tasks.first_pieces(Step(1, 1), 0, roots, workers)))


def _pieces(tree: Tree, parent: int, first: int, end: int, count: int) -> list[Piece]:
    cuts = sorted({first + (end - first) * i // count for i in range(count + 1)})
    return [_piece(tree, parent, *cut) for cut in itertools.pairwise(cuts)]


def _piece(tree: Tree, parent: int, first: int, end: int) -> Piece:
    node = tree.nodes[tree.nodes[parent].children[first]]
    data = np.zeros(node.length, np.int32)
    data[:3] = parent, first, end
    return Piece(data, node.weight, 0.0)


class Replay:
    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._frames: list[list[int]] = []
        self._found = 0
        self._split_seconds = 0.0
        self.now = 0.0
        self.left = 0.0  # the seconds of work in the task
        self.worked = 0.0  # and in all that it has done

    def start(self, data: Ints) -> None:
        parent, first, end = frame = data[:3].tolist()
        children = self._tree.nodes[parent].children[first:end]
        self._frames = [frame]
        self.left = sum(self._tree.work[child] for child in children)
        self.now += self._tree.nodes[children[0]].set_up

    def advance(self, budget: int) -> bool:
        self.run_for(SLICE_SECONDS)
        return bool(self._frames)

    def run_for(self, seconds: float) -> None:
        """A recorded piece is never cut, so this may take up to a slice longer."""
        tree, frames, spent = self._tree, self._frames, 0.0
        while frames and spent < seconds:
            frame = frames[-1]
            frame[2] -= 1
            child = tree.nodes[frame[0]].children[frame[2]]
            if frame[1] == frame[2]:
                frames.pop()
            node = tree.nodes[child]
            if spent + tree.work[child] <= seconds or not node.children:
                spent += tree.work[child]
                self._found += tree.found[child]
            else:
                spent += node.work
                self._found += node.found
                self._split_seconds = node.split
                frames.append([child, 0, len(node.children)])
        self.now += spent
        self.worked += spent
        self.left = self.left - spent if frames else 0.0

    def remainder(self) -> list[Piece]:
        return [_piece(self._tree, *frame) for frame in self._frames]

    def split(self) -> list[Piece]:
        """As the real app does: the bottom frame comes apart, and each other one is a piece."""
        if not self._frames:
            return []
        pieces = _pieces(self._tree, *self._frames.pop(0), _MOST_PIECES) + self.remainder()
        self._frames, self.left = [], 0.0
        self.now += self._split_seconds
        return pieces

    def take_results(self) -> Ints:
        found, self._found = self._found, 0
        return np.array([found], np.int32) if found else NO_RESULTS
