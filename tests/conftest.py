import contextlib
import os
import shutil
import signal
from pathlib import Path

import pytest
from hypothesis import settings

from cglseq._cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def python_handles_ctrl_c():
    """CP-SAT leaves Ctrl-C set to kill the process, and a background job starts with it ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def public_data():
    folder = os.environ.get("CGLSEQ_DATA")
    if not folder:
        pytest.skip("CGLSEQ_DATA is unset, so the public benchmark files cannot be found")
    return Path(folder)


@pytest.fixture(scope="session")
def samples():
    return Path(__file__).parents[1] / "instances"


@pytest.fixture
def cli(capsys):
    """Runs a command in this process and gives its exit status, stdout and stderr."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.fixture(scope="module")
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


def left_out(error):
    """The missing package behind an error, if CGLSEQ_WITHOUT says that this run does without it."""
    packages = os.environ.get("CGLSEQ_WITHOUT", "").split()
    for cause in (error, error.__cause__):
        if isinstance(cause, ModuleNotFoundError) and cause.name in packages:
            return cause.name
    return None


@contextlib.contextmanager
def skipping_without_packages():
    try:
        yield
    except Exception as error:
        if package := left_out(error):
            pytest.skip(f"this run does without {package}", allow_module_level=True)
        raise


class Module(pytest.Module):
    def collect(self):
        with skipping_without_packages():
            return super().collect()


def pytest_pycollect_makemodule(module_path, parent):
    return Module.from_parent(parent, path=module_path)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    with skipping_without_packages():
        return (yield)


pytest_runtest_setup = pytest_runtest_call


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        give_up = pytest.fail if os.environ.get("CGLSEQ_REQUIRE_BROWSER") else pytest.skip
        give_up("there is no Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield browser
        browser.close()
