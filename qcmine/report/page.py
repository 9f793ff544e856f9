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
from qcmine.report.groups import data as groups
from qcmine.report.results import data as results
from qcmine.report.shapes import MOST_DRAWN
from qcmine.results.published import Published
from qcmine.results.signatures import signed_page
from qcmine.wording import as_flags, with_flags


class _Kind(NamedTuple):
    folder: str  # it has the scripts, a main.html and a style.css
    scripts: tuple[str, ...]
    data_of: Callable[[Published], dict[str, Any]]


_SHARED_SCRIPTS = ("common", "header", "vertices", "figures", "shape", "search")
_RESULTS = _Kind("results", ("load", "overview", "result", "main"), results.data_of)
_GROUPS = _Kind(
    "groups",
    ("model", "surfaces", "members", "picture", "legend", "save", "map", "table", "choice", "main"),
    groups.data_of,
)


def page_of(published: Published) -> bytes:
    """Users' text is only ever in the JSON, from which the scripts set it as text."""
    kind = _GROUPS if published.run.has_groups else _RESULTS
    scripts = [*_SHARED_SCRIPTS, *(f"{kind.folder}/{name}" for name in kind.scripts)]
    script = "\n".join(_file(f"{name}.js") for name in scripts)
    style = _file("page.css") + _file(f"{kind.folder}/style.css")
    data = json.dumps(_shared_data(published) | kind.data_of(published), separators=(",", ":"))
    main = Template(_file(f"{kind.folder}/main.html"))
    page = Template(_file("page.html")).substitute(
        policy=f"default-src 'none'; style-src {_hash(style)}; script-src {_hash(script)}",
        style=style,
        main=main.substitute(shape=_file("shape.html"), version=qcmine.__version__),
        script=script,
        data=data.replace("<", "\\u003c"),  # so that nothing in it can end its element
    )
    return signed_page(page.encode())


def _shared_data(published: Published) -> dict[str, Any]:
    run = published.run
    return {
        "title": _title(published),
        "job": run.job.to_json(),
        "graph": {name: run.graph.get(name) for name in ("vertices", "edges", "weights")},
        "options": as_flags(run.graph.get("options", {})),
        "warnings": list(map(with_flags, run.warnings)),
        "seconds": sum(run.seconds.values()),
        "mostDrawn": MOST_DRAWN,
    }


def _title(published: Published) -> str:
    names = [PurePath(file).name for file in published.input_files() if file != "-"]
    return names[0] if len(names) == 1 else published.folder.path.resolve().name


def _file(name: str) -> str:
    return resources.files("qcmine.report").joinpath(name).read_text("utf-8")


def _hash(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
