"""Jobs: each kind has a file here, and all of them run their search through `run_search`."""
