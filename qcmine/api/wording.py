"""Reword a message for a Python caller, who has keywords where the command line has flags."""

import re
from collections.abc import Iterable

from qcmine.api.keywords import TYPES
from qcmine.formats.registry import FORMATS
from qcmine.wording import printable

_SWITCHES = {"overwrite", "exact", "unweighted", "largest"}
_SWITCHES |= {name for name, types in TYPES.items() if bool in types}
_KEYWORDS = {"by", "gamma", "min_size", "top", "overlap", "containing", "time_limit", "workers"}
_KEYWORDS |= {"out", "plex", "memory", *_SWITCHES, *TYPES}
_CHOICES = {"format": FORMATS, "by": ("size", "cohesion"), "delimiter": ("tab", "space")}

# Messages quote the user's text. As it may hold quotes itself, a quotation runs to the last mark
# before the next one opens.
_QUOTED = r"""(?<!\w)(?:"(?:(?![\s(]"[^\s,.:;)]).)*"|"[^"\n]*"|'(?:[^'\\\n]|\\.)*'(?!\w))"""
_VALUE = r'-?\d+(?:\.\d+)?(?:e[-+]?\d+)?(?!\w)|"[^"\n]*"'
_FLAG = (
    r"(?<![^\s(])--(?P<no>no-)?(?P<name>[a-z]+(?:-[a-z]+)*)"
    rf"(?: (?P<values>(?:{_VALUE})(?:,(?:{_VALUE}))*)| (?P<word>[a-z][a-z0-9]*))?"
)


def with_keywords(message: str, paths: Iterable[str] = ()) -> str:
    """Quoted text and the caller's paths stay as they are.

    >>> with_keywords('"a --top" is odd. Pass --columns 2,3 or --no-header.')
    '"a --top" is odd. Pass `columns=(2, 3)` or `header=False`.'
    """
    spellings = {text for path in paths if "--" in path for text in (path, printable(path))}
    own = map(re.escape, sorted(spellings, key=len, reverse=True))
    reworded = re.sub("|".join([*own, _QUOTED, _FLAG]), _keyword, message)
    return reworded.replace("same command carries on", "same call carries on")


def _keyword(match: re.Match[str]) -> str:
    name = (match["name"] or "").replace("-", "_")
    if name not in _KEYWORDS:
        return match[0]
    rest = match[0][match.end("name") - match.start() :]
    if name in _SWITCHES:
        return f"`{name}={not match['no']}`{rest}"
    if match["values"]:
        values = re.findall(_VALUE, match["values"])
        return f"`{name}={values[0]}`" if len(values) == 1 else f"`{name}=({', '.join(values)})`"
    if match["word"] in _CHOICES.get(name, ()):
        return f'`{name}="{match["word"]}"`'
    return f"`{name}`{rest}"
