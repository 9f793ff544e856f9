"""run.json: what a results folder holds. docs/file-formats.md describes each field."""

import dataclasses
import json
from dataclasses import dataclass, field
from typing import Any, Self

import qcmine
from qcmine import wording
from qcmine.job import AnyJob, Job, Largest
from qcmine.job.base import MAXIMAL_FILE
from qcmine.job.outcome import Outcome, Start
from qcmine.wording import printable, with_flags_throughout

FORMAT = 3
"""The latest. A folder has the first format that can hold its job. Earlier releases refuse it."""

_ONLY_OF_SETS = ("complete_from_size", "arbitrary_ties", "maximal", "largest", "unproved")


class FormatError(ValueError):
    """The run.json is qcmine's, but of a format that this release does not know."""


@dataclass(kw_only=True)
class RunManifest(Outcome):
    job: AnyJob
    warnings: list[str] = field(default_factory=list)  # doubts that the graph is the one meant
    files: dict[str, dict[str, int]] = field(default_factory=dict)  # each one's seal, by name
    # These describe the work.
    candidates: int = 0
    tasks: dict[str, int] = field(default_factory=lambda: {"run": 0, "split": 0, "spilled": 0})
    seconds: dict[str, float] = field(default_factory=dict)
    peak_memory_bytes: int = 0
    schedule: dict[str, Any] = field(default_factory=dict)
    load: list[tuple[float, float, int]] = field(default_factory=list)
    hosts: list[dict[str, Any]] = field(default_factory=list)
    other_fields: dict[str, Any] = field(default_factory=dict)  # a user's, or a later release's

    @property
    def has_groups(self) -> bool:
        return self.job.command == "groups"

    @property
    def sides(self) -> dict[str, Any] | None:
        """If the results are blocks: the sides' "names", "counts" and "reason"."""
        return self.graph.get("sides")

    @property
    def reading_notes(self) -> list[str]:
        """The notes on how the graph was read."""
        return list(map(str, (self.graph.get("reading") or {}).get("notes", ())))

    def is_same_work(self, other: "RunManifest") -> bool:
        digests = ("digest", "weights_digest", "sides_digest")
        return self.job.matches(other.job) and all(
            self.graph.get(d) == other.graph.get(d) for d in digests
        )

    def option_changes(self, options: dict[str, Any] | None) -> str | None:
        """A sentence on how these reading options differ from the run's, if both are known."""
        recorded = self.graph.get("options")
        if recorded is None or options is None or recorded == options:
            return None
        then, now = (
            wording.options(
                {name: value for name, value in one.items() if other.get(name) != value}
            )
            for one, other in ((recorded, options), (options, recorded))
        )
        if not then:
            return f"The folder's graph was read without {now}."
        this = f"with {now}" if now else "without"
        return f"The folder's graph was read with {then}, and this one {this}."

    def file_changes(self, other: "RunManifest") -> str:
        """How the input of these filtered sets differs from that of `other`, as a phrase."""
        files, prefixed = self.graph.get("files"), self.graph.get("size_prefixed")
        if isinstance(files, list) and files != other.graph["files"]:
            return f"from other files: {', '.join(printable(str(file)) for file in files[:5])}"
        if prefixed is None:  # version 0.1.0 did not store it
            return "from files that have changed since, or with another choice of --size-prefixed"
        if prefixed != other.graph["size_prefixed"]:
            return f"that were read {'with' if prefixed else 'without'} --size-prefixed"
        return "from files that have changed since"

    def to_json(self) -> dict[str, Any]:
        fields = {
            "format": self.job.format if self.state == "finished" else self.job.unfinished_format,
            "qcmine": qcmine.__version__,
            "job": None,
            **vars(self),
        }
        start = {name: value for name, value in vars(self.start).items() if value}
        fields |= {
            "job": self.job.to_json(),
            "graph": self.graph | start,
            "maximal": self.files.get(MAXIMAL_FILE),
            "largest": self.largest and self.largest._asdict(),
        }
        for name in ("other_fields", "start", *(_ONLY_OF_SETS if self.has_groups else ["groups"])):
            del fields[name]
        return fields | {name: v for name, v in self.other_fields.items() if name not in fields}

    def to_text(self) -> str:
        """One field a line."""
        fields = with_flags_throughout(self.to_json())
        lines = (f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in fields.items())
        return "{\n" + ",\n".join(lines) + "\n}\n"

    @classmethod
    def from_json(cls, stored: Any) -> Self:
        """Raises FormatError for another format, and ValueError if it makes no sense."""
        from qcmine.job.choice import job_from_json  # which imports every kind of job

        try:
            if stored["format"] not in range(1, FORMAT + 1):
                raise FormatError(stored["format"])
            known = {field.name for field in dataclasses.fields(cls)} - {"start", "other_fields"}
            run = cls(**{name: value for name, value in stored.items() if name in known})
            run.other_fields = {name: value for name, value in stored.items() if name not in known}
            run.job = job_from_json(stored["job"])
            run.files = {name: _seal(seal) for name, seal in run.files.items()}
            run.sizes = {int(size): int(count) for size, count in run.sizes.items()}
            run.graph = {**run.graph, "digest": str(run.graph["digest"])}
            run.start = _take_start(run.graph)
            if "options" in run.graph:
                run.graph["options"] = {**run.graph["options"]}
            run.warnings = [str(warning) for warning in run.warnings]
            is_written = stored.get("maximal") or run.state not in ("searching", "searched")
            if is_written and not run.has_groups:  # format 1 began with this seal alone
                run.files[MAXIMAL_FILE] = _seal(stored["maximal"])
            run.unproved = int(run.unproved)
            run.largest = _largest_in(stored, run)
            return run
        except (KeyError, TypeError, AttributeError) as error:
            raise ValueError(f"a field is missing or wrong: {error}") from error


def _seal(stored: dict[str, Any]) -> dict[str, int]:
    return {name: int(stored[name]) for name in ("bytes", "crc32")}


def _take_start(graph: dict[str, Any]) -> Start:
    """run.json has these fields among those of the graph."""
    names = [field.name for field in dataclasses.fields(Start)]
    start = Start(**{name: graph.pop(name) for name in names if name in graph})
    if not 0 <= start.known_size <= graph.get("vertices", 0):
        raise ValueError("the known size is out of range")
    return start


def _largest_in(stored: dict[str, Any], run: RunManifest) -> Largest | None:
    """Version 0.1.0 did not store it, but it follows from what is complete."""
    if stored.get("largest"):
        return Largest(int(stored["largest"]["found"]), int(stored["largest"]["at_most"]))
    if run.results is None or not isinstance(run.job, Job):
        return None
    found, vertices = max(run.sizes, default=0), run.graph["vertices"]
    if run.complete_from_size is None:
        return Largest(found, vertices)
    return Largest(found, found or min(run.complete_from_size - 1, vertices))
