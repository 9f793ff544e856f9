"""Workers from a Dask cluster. `pool` and `plugins` can be imported only with the extra `dask`."""


class ClusterError(Exception):
    """The cluster cannot run the job. The message names the cause and the way out."""
