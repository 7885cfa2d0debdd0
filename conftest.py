"""Settings for the whole test run, notebooks included."""

import os
import tempfile

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# Parallel workers would fight over the cores with threaded linear algebra.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_configure(config):
    # Notebooks under test must neither read nor write the progress of someone who studies in this clone.
    os.environ["QTHEORY_PROGRESS"] = "off"
    # On a slow machine a simulation would show its progress bar, which nbval would take for a changed output.
    os.environ["TQDM_DISABLE"] = "1"
    # Exports keep their runs of notebooks in a cache. Each process of the test run has its own, and none the user's.
    cache = tempfile.TemporaryDirectory(prefix="qtheory-cache-")
    config.add_cleanup(cache.cleanup)
    os.environ["QTHEORY_CACHE"] = cache.name


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail the run if any test is skipped")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Lesson 04's problem set and solutions are in the quick run. Other solutions are slow, and other sets a sweep."""
    for item in items:
        if item.path.is_relative_to(config.rootpath / "exercises") and not item.path.name.startswith("04_"):
            item.add_marker("slow" if item.path.parent.name == "solutions" else "exhaustive")


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nTests were skipped, and --no-skips allows none.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
