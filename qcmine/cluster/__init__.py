"""Running a job on other hosts: with peers, or on a Dask cluster."""
