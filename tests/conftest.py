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


# The other tests call inner functions, with whatever arrays are convenient.
AS_USERS_DO = {
    *("annotation", "api", "building", "cli", "cluster", "comparison", "export", "formats"),
    *("graphfile", "grouping", "mining", "report", "verify", "test_contract.py", "test_docs.py"),
}


@pytest.fixture(autouse=True)
def only_declared_types(request, monkeypatch):
    """Fail if a kernel is called in a way that `qcmine compile` has not prepared for."""
    from qcmine.jit.kernels import Kernel

    def find(kernel, kinds, arguments, find=Kernel._find):
        assert kernel.declared_for(arguments) is not None, (
            f"The annotations of {kernel.__module__}.{kernel.__name__} do not allow {kinds}. "
            'See "Writing a kernel" in docs/contributing.md.'
        )
        return find(kernel, kinds, arguments)

    if request.path.relative_to(Path(__file__).parent).parts[0] in AS_USERS_DO:
        monkeypatch.setattr(Kernel, "_find", find)


@pytest.fixture(scope="session")
def data():
    """The folder of real graphs and their known answers."""
    if not os.environ.get("QCMINE_DATA"):
        pytest.skip("set QCMINE_DATA to the folder of real graphs to run this test")
    return Path(os.environ["QCMINE_DATA"]).resolve()


def pytest_make_parametrize_id(val, argname):
    """An archive holds the time at which it was made, and each worker must see the same names."""
    return argname if isinstance(val, bytes) else None
