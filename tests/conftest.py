import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# As in the command. With the threads that NumPy would start, no worker could be forked.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A shell starts a background job with Ctrl-C ignored, and the tests need to press it.
signal.signal(signal.SIGINT, signal.default_int_handler)

pytest_plugins = ["folder_fixtures", "network_fixtures"]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real graphs and their known answers."""
    if not os.environ.get("QCMINE_DATA"):
        pytest.skip("set QCMINE_DATA to the folder of real graphs to run this test")
    return Path(os.environ["QCMINE_DATA"]).resolve()


def pytest_make_parametrize_id(val, argname):
    """An archive holds the time at which it was made, and each worker must see the same names."""
    return argname if isinstance(val, bytes) else None
