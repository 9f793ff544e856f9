"""The page's files and its data, made into one."""

import base64
import hashlib
import json
from collections.abc import Callable
from importlib import resources
from pathlib import PurePath
from string import Template
from typing import Any, NamedTuple

import qcmine
from qcmine.annotation.stored import Annotations
from qcmine.report.groups import data as groups
from qcmine.report.results import data as results
from qcmine.report.shapes import MOST_DRAWN
from qcmine.results.files import ResultFiles
from qcmine.results.signatures import signed_page
from qcmine.wording import as_flags, with_flags


class _Kind(NamedTuple):
    main: str
    shape: str  # the part of it that shows the chosen set
    styles: tuple[str, ...]
    scripts: tuple[str, ...]
    data_of: Callable[[ResultFiles, Annotations], dict[str, Any]]


def _within(folder: str, names: str) -> tuple[str, ...]:
    return tuple(f"{folder}/{name}" for name in names.split())


_SHARED_SCRIPTS = ("common", "header", "canvas", "vertices", "pointing", "search")
_SHAPE_SCRIPTS = ("figures", "shape")
_MAP_SCRIPTS = _within(
    "groups",
    "model colours surfaces members families titles picture legend save map table choice main",
)
_RESULTS = _Kind(
    "results/main.html",
    "shape.html",
    ("results/style.css",),
    _SHAPE_SCRIPTS + _within("results", "load overview result main"),
    results.data_of,
)
_GROUPS = _Kind(
    "groups/main.html",
    "shape.html",
    ("groups/style.css",),
    _SHAPE_SCRIPTS + _MAP_SCRIPTS,
    groups.data_of,
)
_BLOCKS = _GROUPS._replace(
    shape="blocks/shape.html",
    styles=(*_GROUPS.styles, "blocks/style.css"),
    scripts=_within("blocks", "words sheets matrix times shape") + _MAP_SCRIPTS,
)


def page_of(published: ResultFiles) -> bytes:
    """Users' text is only ever in the JSON, from which the scripts set it as text."""
    kind = _BLOCKS if published.run.sides else _GROUPS if published.run.has_groups else _RESULTS
    script = "\n".join(_file(f"{name}.js") for name in _SHARED_SCRIPTS + kind.scripts)
    style = "".join(map(_file, ("page.css", *kind.styles)))
    data = json.dumps(_data(published, kind), separators=(",", ":"))
    main = Template(_file(kind.main))
    page = Template(_file("page.html")).substitute(
        policy=f"default-src 'none'; style-src {_hash(style)}; script-src {_hash(script)}",
        style=style,
        main=main.substitute(shape=_file(kind.shape), version=qcmine.__version__),
        script=script,
        data=data.replace("<", "\\u003c"),  # so that nothing in it can end its element
    )
    return signed_page(page.encode())


def _data(published: ResultFiles, kind: _Kind) -> dict[str, Any]:
    run, annotations = published.run, Annotations.of(published)
    data = kind.data_of(published, annotations)
    return data | {
        "names": list(map(annotations.names.get, data["labels"])) if annotations.names else [],
        "title": _title(published),
        "job": run.job.to_json(),
        "graph": {name: run.graph.get(name) for name in ("vertices", "edges", "weights")},
        "options": as_flags(run.graph.get("options", {})),
        "warnings": list(map(with_flags, run.warnings)),
        "seconds": sum(run.seconds.values()),
        "mostDrawn": MOST_DRAWN,
    }


def _title(published: ResultFiles) -> str:
    names = [PurePath(file).name for file in published.input_files() if file != "-"]
    if len(names) == 1:
        return names[0]
    return published.path.resolve().name if published.path else "Network"


def _file(name: str) -> str:
    return resources.files("qcmine.report").joinpath(name).read_text("utf-8")


def _hash(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
