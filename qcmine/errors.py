"""The exceptions that qcmine raises. Each message names the cause and the way out."""


class QcmineError(Exception):
    """The base of every error that qcmine raises on purpose."""


class InputError(QcmineError, ValueError):
    """The graph or a parameter is wrong. Nothing was changed on disk."""


class FolderError(QcmineError):
    """The results folder cannot be used: it is locked, damaged, read-only or another job's."""


class RunError(QcmineError):
    """A run could not go on, for want of disk or memory, say. Its folder can be resumed."""
