"""Queues of tasks that keep a few batches in memory and the others in a spill file."""

import tempfile
from collections import deque
from pathlib import Path
from typing import IO

from qcmine.sched.codec import decode_tasks, encode_tasks
from qcmine.sched.tasks import Tally, Task


class SpillFile:
    """Batches of tasks in an unnamed file, which the system removes when the process ends."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._file: IO[bytes] | None = None
        self._batches: deque[tuple[int, int]] = deque()  # (start, length), oldest first
        self._tally = Tally()
        self.task_count = 0

    def put(self, tasks: list[Task]) -> None:
        if self._file is None:
            self._file = tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
        start = self._file.seek(sum(self._batches[-1]) if self._batches else 0)
        length = self._file.write(encode_tasks(tasks))
        self._file.flush()
        self._batches.append((start, length))
        self.task_count += len(tasks)
        self._tally = self._tally.plus(Tally(spilled=len(tasks), spilled_bytes=length))

    def take(self, *, newest: bool) -> list[Task]:
        if self._file is None or not self._batches:
            return []
        start, length = self._batches.pop() if newest else self._batches.popleft()
        self._file.seek(start)
        tasks = decode_tasks(self._file.read(length))
        self.task_count -= len(tasks)
        return tasks

    def take_tally(self) -> Tally:
        tally, self._tally = self._tally, Tally()
        return tally

    def close(self) -> None:
        if self._file is not None:
            self._file.close()


class GlobalQueue:
    """First in, first out: the head and the tail are in memory, and the middle is spilled."""

    def __init__(self, spill: SpillFile, batch: int) -> None:
        self._spill, self._batch = spill, batch
        self._head: deque[Task] = deque()
        self._tail: list[Task] = []

    def __len__(self) -> int:
        return len(self._head) + self._spill.task_count + len(self._tail)

    def append(self, task: Task) -> None:
        if len(self._head) == len(self) < self._batch:
            self._head.append(task)
            return
        self._tail.append(task)
        if len(self._tail) >= self._batch:
            self._spill.put(self._tail)
            self._tail = []

    def popleft(self) -> Task:
        if not self._head:
            self._head.extend(self._spill.take(newest=False))
        if not self._head:
            self._head, self._tail = deque(self._tail), []
        return self._head.popleft()


class PrivateDeque:
    """A worker's own tasks. Last in, first out, so it holds only the branches of one tree path."""

    def __init__(self, spill: SpillFile, batch: int) -> None:
        self._spill, self._batch = spill, batch
        self._newest: list[Task] = []

    def __len__(self) -> int:
        return len(self._newest) + self._spill.task_count

    def push(self, task: Task) -> None:
        self._newest.append(task)
        if len(self._newest) >= 2 * self._batch:
            self._spill.put(self._newest[: self._batch])
            del self._newest[: self._batch]

    def pop(self) -> Task:
        self._newest = self._newest or self._spill.take(newest=True)
        return self._newest.pop()

    def take_oldest(self) -> list[Task]:
        """Remove the oldest spilled batch, or else the older half. Old tasks tend to be large."""
        oldest = self._spill.take(newest=False)
        if not oldest:
            half = (len(self._newest) + 1) // 2
            oldest, self._newest = self._newest[:half], self._newest[half:]
        return oldest
