"""The secret that a coordinator and its peers share. Messages say where it is, never what it is."""

import codecs
import contextlib
import os
import secrets
from pathlib import Path

from qcmine.errors import InputError

VARIABLE = "QCMINE_TOKEN"
_MOST_BYTES = 1 << 16


class Token:
    """The token in the environment, else in the given file, else in the configuration folder."""

    def __init__(self, file: Path | None) -> None:
        self._given = _trimmed(os.environb.get(VARIABLE.encode(), b""))
        self._file = file or _configuration_folder() / "token"
        self.source = VARIABLE if self._given else str(self._file)
        if file and not self._given:
            self._given = self._require()  # now, and only once: it may be a pipe

    def read(self) -> bytes | None:
        """Return the token, or None if no coordinator has created the default file yet."""
        return self._given or (self._in_file() if os.path.lexists(self._file) else None)

    def read_or_create(self) -> bytes:
        if token := self.read():
            return token
        try:
            self._file.parent.mkdir(0o700, parents=True, exist_ok=True)
            with contextlib.suppress(FileExistsError):
                descriptor = os.open(self._file, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
                with os.fdopen(descriptor, "w") as file:
                    file.write(secrets.token_hex(32) + "\n")
        except OSError as error:
            raise self._unusable(f"cannot be created ({error.strerror})") from None
        return self._require()

    def _require(self) -> bytes:
        if token := self._in_file():
            return token
        raise self._unusable("is empty")

    def _in_file(self) -> bytes | None:
        try:
            with self._file.open("rb") as file:
                return _trimmed(file.read(_MOST_BYTES))
        except OSError as error:
            raise self._unusable(f"cannot be read ({error.strerror})") from None

    def _unusable(self, cause: str) -> InputError:
        return InputError(
            f"The token file {self._file} {cause}.\nSet {VARIABLE}, or pass another --token-file."
        )


def _trimmed(token: bytes) -> bytes | None:
    """Remove the byte-order mark and white space that an editor may have added."""
    if token.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        with contextlib.suppress(UnicodeError):
            token = token.decode("utf-16").encode()
    return token.removeprefix(codecs.BOM_UTF8).strip() or None


def _configuration_folder() -> Path:
    chosen = Path(os.environ.get("XDG_CONFIG_HOME", ""))
    home = Path(os.path.expanduser("~"))  # noqa: PTH111, as Path.home raises for a user with none
    return (chosen if chosen.is_absolute() else home / ".config") / "qcmine"
