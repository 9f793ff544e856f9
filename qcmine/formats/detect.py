"""Detect the format of a file from its content, with its suffix as a hint."""

import re

from qcmine.formats.context import ReadContext
from qcmine.formats.readers.common.evidence import Evidence
from qcmine.formats.registry import FORMATS, Format
from qcmine.formats.tables.sample import Sample

_C_COMMENTS = rb"(?s:\s++|/\*.*?\*/|//[^\n]*+)*+"
_WRAPPED_JSON = rb'(?:\s++|(?://|#|```).*+)++(?:\[\s*+)?\{\s*+"[^"]*+"\s*+:'
# Files that qcmine cannot read, and refuses by name.
_UNSUPPORTED = {
    "a web page": rb"(?i)\s*+<(!DOCTYPE html|html\b)",
    "XML, but neither GraphML nor GEXF": rb"\s*+<(\?xml|!DOCTYPE)",
    "Graphviz DOT": _C_COMMENTS + rb'(strict\s+)?(di)?graph\s*+("[^"]*"|\w+)?\s*+\{\s',
}


def format_by_signature(head: bytes) -> Format | None:
    texts = (format_ for format_ in FORMATS.values() if not format_.is_binary)
    return next((f for f in texts if f.signature and re.match(f.signature, head)), None)


def detect_format(head: bytes, sample: Sample, suffix: str, context: ReadContext) -> Format:
    """The first format whose signature matches, or else the one with the strongest evidence.

    A file with no evidence for any format is taken for an edge list.
    """
    if signed := format_by_signature(head):
        return signed
    if re.match(_WRAPPED_JSON, head):
        cause = "the file is JSON below a comment or a code fence"
        raise context.error(cause, "Remove the lines around the JSON")
    for kind, signature in _UNSUPPORTED.items():
        if re.match(signature, head):
            way_out = "Save the graph as an edge list, a table, GraphML or GML"
            raise context.error(f"the file is {kind}", way_out)
    best, strongest = FORMATS["edgelist"], Evidence.NONE
    if context.options.columns is not None or context.options.window is not None or not sample.rows:
        return best
    for format_ in FORMATS.values():
        if format_.has_recognizer and strongest < Evidence.STRONG:
            evidence = format_.reader().recognize(sample, suffix, context.options)
            if evidence > strongest:
                best, strongest = format_, evidence
    return best
