"""The page's files and its data, made into one."""

import base64
import hashlib
import json
from importlib import resources
from string import Template

import qcmine
from qcmine.report.data import data_of
from qcmine.results.published import Published
from qcmine.results.signatures import signed_page

_SCRIPTS = ("common.js", "figures.js", "overview.js", "result.js", "search.js", "main.js")


def page_of(published: Published) -> bytes:
    """Users' text is only ever in the JSON, from which the scripts set it as text."""
    style, script = _file("page.css"), "\n".join(map(_file, _SCRIPTS))
    data = json.dumps(data_of(published), separators=(",", ":"))
    page = Template(_file("page.html")).substitute(
        policy=f"default-src 'none'; style-src {_hash(style)}; script-src {_hash(script)}",
        style=style,
        script=script,
        data=data.replace("<", "\\u003c"),  # so that nothing in it can end its element
        version=qcmine.__version__,
    )
    return signed_page(page.encode())


def _file(name: str) -> str:
    return resources.files("qcmine.report").joinpath(name).read_text("utf-8")


def _hash(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
