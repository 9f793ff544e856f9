"""Workers from a Dask cluster. `pool` and `plugins` can be imported only with the extra `dask`."""

import contextlib
import re
from collections.abc import Iterator


class ClusterError(Exception):
    """The cluster cannot run the job. The message names the cause and the way out."""


@contextlib.contextmanager
def explaining_blocked_handlers() -> Iterator[None]:
    """Dask raises no class of its own for an operation that its configuration forbids."""
    try:
        yield
    except Exception as error:
        if not (blocked := re.search(r"'(.+)' handler has been explicitly disallowed", str(error))):
            raise
        raise ClusterError(
            f"The Dask cluster blocks the handler {blocked[1]!r}, which qcmine needs.\n"
            "Remove it from the cluster's blocked-handlers, or search without Dask."
        ) from None
