"""Show progress: a live line in a terminal or a notebook, and occasional plain lines in a pipe."""

import contextlib
import io
import sys
import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from qcmine.messages import Status, Watcher
from qcmine.sched.shares import as_rows
from qcmine.wording import counted, printable, with_flags

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.live import Live

_PHASES = {  # not "filter", which comes and goes
    "read": "Reading",
    "prepare": "Peeling",
    "search": "Searching",
    "shuffle": "Searching shuffled copies, for q-values",
    "write": "Writing",
}
_HOSTS_SHOWN = 16
_FRAME_SECONDS = 0.2
_NOTEBOOK_COLUMNS = 120


@contextlib.contextmanager
def displaying() -> Iterator[Watcher]:
    """The display that suits where this process runs. Its notes go to standard error."""
    from qcmine.jit.kernels import around_compiling

    if _is_in_notebook():
        display: Quiet = _Notebook()
    else:
        display = _Terminal() if sys.stderr and sys.stderr.isatty() else _Pipe()
    announced = False

    def compiling(kept: bool) -> contextlib.AbstractContextManager[object]:
        nonlocal announced
        if not announced:
            later = "Later runs reuse it." if kept else "It cannot be kept for later runs."
            display.note(f"Compiling code that this job needs. {later}")
        announced = True
        return contextlib.nullcontext()

    with around_compiling(compiling), contextlib.closing(display):
        yield display


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def describe(status: Status) -> tuple[str, str]:
    """What is being searched, and how that goes."""
    smallest, largest = status.step
    sizes = status.measure + (f" {largest}" if smallest == largest else f"s {smallest}-{largest}")
    parts = []
    if status.largest and not status.final and status.largest[0]:
        found, at_most = status.largest
        parts.append(f"best {found}, " + ("proved" if found == at_most else f"at most {at_most}"))
    if status.final or not parts:
        parts.append(counted(status.final, "result"))
    if status.candidates:
        parts.append(counted(status.candidates, "candidate"))
    if status.step_seconds >= 1:
        parts.append(_describe_step_times(status))
    return sizes, ", ".join([*parts, f"{status.busy}/{status.workers} busy"])


def _describe_step_times(status: Status) -> str:
    """These are measured times. The size of a search tree cannot be predicted reliably."""
    text = f"step {_clock_face(status.step_seconds)}"
    if status.previous_step_seconds is None:
        return text
    return f"{text} (previous {_clock_face(status.previous_step_seconds)})"


def describe_hosts(hosts: Sequence[dict[str, Any]]) -> str:
    """Their shares, the largest first, from rows as run.json has them."""
    working = sorted((host for host in hosts if host["workers"]), key=lambda host: -host["share"])
    if not working:
        return "no peer has begun to work"
    shares = [f"{printable(host['name'])} {host['share']:.0%}" for host in working[:_HOSTS_SHOWN]]
    shares += [f"and {len(working) - _HOSTS_SHOWN} more"] * (len(working) > _HOSTS_SHOWN)
    return f"{', '.join(shares)}; tasks stolen: {sum(host['stolen'] for host in hosts):,}"


class Quiet(Watcher):
    """Shows warnings alone."""

    def warn(self, text: str) -> None:
        self._print(f"Warning: {text}")

    def _print(self, text: str) -> None:
        self.close()
        if sys.stderr:
            print(with_flags(text), file=sys.stderr, flush=True)


class _Pipe(Quiet):
    """A line after 5 s of work, and then ever more rarely."""

    shows_progress = True

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._next: float | None = None

    def note(self, text: str) -> None:
        self._print(text)

    def preparing(self, activity: str, done: float | None) -> None:
        if self._is_due():
            self._stamp(_describe_preparing(activity, done))

    def searching(self, status: Status) -> None:
        if self._is_due():
            self._stamp("Searching " + ": ".join(describe(status)))
            if status.shares:
                self.note(f"Hosts: {describe_hosts(as_rows(status.shares))}")

    def filtering(self, size: int, final: int) -> None:
        if self._is_due():
            self._stamp(_describe_filtering(size, final))

    def grouping(self, groups: int, size: int | None = None, done: float | None = None) -> None:
        if self._is_due():
            self._stamp(_describe_grouping(groups, size, done))

    def shuffling(self, done: int, planned: int) -> None:
        if self._is_due():
            self._stamp(_describe_shuffling(done, planned))

    def _is_due(self) -> bool:
        seconds = time.monotonic() - self._start
        self._next = self._next or seconds + 5
        return seconds >= self._next

    def _stamp(self, text: str) -> None:
        seconds = time.monotonic() - self._start
        self._next = seconds + min(max(5, seconds / 4), 300)
        self.note(f"[{_clock_face(seconds)}] {text}")


class _Terminal(Quiet):
    """It has no thread of its own, so that workers can still be forked."""

    shows_progress = True

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._next = self._start + 0.3  # a job that is over in a moment shows nothing
        self._live: Live | None = None

    def note(self, text: str) -> None:
        self._print(text)

    def phase(self, name: str) -> None:
        if name in _PHASES and time.monotonic() - self._start > 0.3:
            self._show(f"{_PHASES[name]}...")

    def preparing(self, activity: str, done: float | None) -> None:
        self._show_if_due(_describe_preparing(activity, done))

    def searching(self, status: Status) -> None:
        if time.monotonic() < self._next:
            return
        from rich.console import Group
        from rich.table import Table
        from rich.text import Text

        sizes, figures = describe(status)
        line = Table.grid(padding=(0, 1))
        for _ in range(3):
            line.add_column(no_wrap=True)
        seconds = _clock_face(time.monotonic() - self._start)
        line.add_row(f"[dim]{seconds}", f"[bold]{sizes}:", figures)
        hosts = [Text(describe_hosts(as_rows(status.shares)))] if status.shares else []
        self._show(Group(line, *hosts))
        self._next = time.monotonic() + _FRAME_SECONDS

    def filtering(self, size: int, final: int) -> None:
        self._show_if_due(_describe_filtering(size, final))

    def grouping(self, groups: int, size: int | None = None, done: float | None = None) -> None:
        self._show_if_due(_describe_grouping(groups, size, done))

    def shuffling(self, done: int, planned: int) -> None:
        self._show_if_due(_describe_shuffling(done, planned))

    def _show_if_due(self, text: str) -> None:
        if time.monotonic() >= self._next:
            self._show(f"[dim]{_clock_face(time.monotonic() - self._start)}[/dim] {text}")
            self._next = time.monotonic() + _FRAME_SECONDS

    def close(self) -> None:
        if self._live:
            self._live.stop()
            self._live = None

    def _show(self, line: "RenderableType") -> None:
        from rich.console import Console
        from rich.live import Live

        if self._live is None:
            self._live = Live(
                console=Console(stderr=True, highlight=False),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._live.start()
        self._live.update(line, refresh=True)


class _Notebook(_Terminal):
    """The terminal's line, as an output of the cell that is updated in place."""

    def __init__(self) -> None:
        super().__init__()
        self._output: Any = None

    def close(self) -> None:
        if self._output:
            self._output.update({"text/plain": ""}, raw=True)
            self._output = None

    def _show(self, line: "RenderableType") -> None:
        from rich.console import Console

        text = io.StringIO()
        Console(
            file=text,
            width=_NOTEBOOK_COLUMNS,
            force_terminal=True,
            force_jupyter=False,  # or it would add an output for each frame
            color_system="256",
            highlight=False,
        ).print(line)
        frame = {"text/plain": text.getvalue().rstrip("\n")}
        if self._output:
            self._output.update(frame, raw=True)
        else:
            self._output = sys.modules["IPython.display"].display(frame, raw=True, display_id=True)


def _describe_preparing(activity: str, done: float | None) -> str:
    return activity if done is None else f"{activity}: {done:.0%}"


def _describe_filtering(size: int, final: int) -> str:
    return f"Filtering size {size}: {final:,} results"


def _describe_grouping(groups: int, size: int | None, done: float | None) -> str:
    if done is not None:
        return f"Growing groups: {done:.0%} of the seeds"
    return f"Searching size {size}: {counted(groups, 'group')} so far"


def _describe_shuffling(done: int, planned: int) -> str:
    return f"Searching shuffled copies, for q-values: {done} of {planned} done"


def _clock_face(seconds: float) -> str:
    minutes, whole = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{whole:02}".removeprefix("0:")
