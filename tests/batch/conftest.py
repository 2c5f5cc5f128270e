import pytest


@pytest.fixture(scope="package")
def cluster():
    """A real Dask scheduler and two worker processes, on loopback alone."""
    distributed = pytest.importorskip("distributed")
    loopback = "127.0.0.1:0"
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        # With the dashboard off, the scheduler still serves its health pages somewhere.
        scheduler_kwargs={"dashboard": False, "dashboard_address": loopback},
        worker_dashboard_address=None,
    ) as started:
        yield started
