"""What a notebook shows: short tables, and the report in a frame of its own."""

import html
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qcmine.api.arguments import path_of
from qcmine.api.calls import calling
from qcmine.export.names import misnaming
from qcmine.results.files import ResultFiles
from qcmine.wording import counted, printable

if TYPE_CHECKING:
    import pandas

ROWS_SHOWN = 10
_FRAME_HEIGHT = 820  # pixels, in which the map and the chosen group fit


def html_table(
    caption: str, columns: Sequence[str], rows: Iterable[Iterable[object]], more: int
) -> str:
    """`more` is the number of rows that are left out."""
    head = "".join(f'<th style="text-align: left">{_text(name)}</th>' for name in columns)
    body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows)
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>" * bool(body)
    rest = f"<p>and {more:,} more</p>" * (more > 0)
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{_text(caption)}</p>{table}{rest}</div>'


def _cell(value: object) -> str:
    text = "" if value is None else f"{value:.3g}" if isinstance(value, float) else str(value)
    style = ' style="text-align: left"' * isinstance(value, str)
    return f"<td{style}>{_text(text)}</td>"


def _text(text: str) -> str:
    """Jupyter typesets what lies between dollars or in \\( \\), but never across an element."""
    escaped = html.escape(printable(text))
    return escaped.replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


class Rows(list[Any]):
    """A list of named tuples, which a notebook shows as a table."""

    def __init__(self, rows: Iterable[Any], columns: Sequence[str], summary: str) -> None:
        super().__init__(rows)
        self._columns, self._summary = list(columns), summary

    def to_pandas(self) -> "pandas.DataFrame":
        """A frame with a column for each field."""
        import pandas

        return pandas.DataFrame(list(self), columns=self._columns)

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'row')}: {printable(self._summary)}>"

    def _repr_html_(self) -> str:
        return html_table(self._summary, self._columns, self[:ROWS_SHOWN], len(self) - ROWS_SHOWN)


class Report:
    """The page of `qcmine report`. A notebook shows it inline, and `save` writes it to a file."""

    def __init__(self, page: bytes, files: ResultFiles) -> None:
        self._page, self._files = page, files

    def save(self, output: str | os.PathLike[str]) -> None:
        """Write it as one HTML file, which works offline. It never replaces the graph's file."""
        with calling(False) as caller:
            path = Path(path_of("output", output))
            with self._files.writing(path, allowed=path.with_name("report.html")) as file:
                file.write(self._page)
            if warning := misnaming(str(path), "html"):
                caller.warn(warning)

    def __repr__(self) -> str:
        return '<qcmine report: a notebook shows it, and .save("report.html") writes it>'

    def _repr_html_(self) -> str:
        """The sandbox keeps its scripts and styles from the notebook, and from other reports."""
        return (
            '<iframe title="qcmine report" sandbox="allow-scripts allow-downloads" '
            f'style="width: 100%; height: {_FRAME_HEIGHT}px; border: 0" '
            f'srcdoc="{html.escape(self._page.decode())}"></iframe>'
        )
