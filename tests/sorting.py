"""Tells quick tests from those that need a server or a browser, and puts them in order.

A test is quick unless it uses the fixture `may_start_servers`, directly or through another.
"""

import os
import re
import subprocess

import pytest

# After the quick tests, the longest files start first, so that all workers finish together.
ORDER = (
    "faults/test_replicas",
    "sim/test_demo",
    "api/test_fuzz",
    "console/phones/",
    "faults/test_clock_steps",
    "console/",
    "embedded/",
    "faults/",
    "access/",
    "runtime/",
    "workers/",
    "test_",
    "releases/",
    "integration/",
    "api/",
    "devices/",
)

_PERMIT = "may_start_servers"
_SERVER_COMMAND = re.compile(
    r"""
    (^|/)(postgres|initdb|pg_ctl|nats-server|mosquitto|mosquitto/start\.sh)(\s|$)
    | \s-m\sdawn_service\s(up|api|ingest|planner|dispatcher)(\s|$)
    | /embedded/host\.py\s
    | \srun-driver$  # Playwright
    """,
    re.VERBOSE,
)


@pytest.fixture(scope="session")
def may_start_servers():
    """Used by every fixture or test that starts a database, a broker, a service or a browser."""


def is_quick(item):
    return _PERMIT not in item.fixturenames


def pytest_addoption(parser):
    parser.addoption("--fast", action="store_true", help="only tests with no server or browser")


def pytest_xdist_auto_num_workers(config):
    cores = os.cpu_count() or 1
    if config.getoption("fast"):
        return min(4, cores)
    if os.environ.get("DAWN_TEST_MQTT_URL"):
        return 0  # two services on one broker would answer each other's reports
    return 4  # even on two cores, as tests with servers spend much of their time waiting


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    if config.getoption("fast"):
        config.hook.pytest_deselected(items=[item for item in items if not is_quick(item)])
        items[:] = filter(is_quick, items)
    items.sort(key=_turn)
    for item in items:
        item.add_marker(pytest.mark.xdist_group(_group(item)))


def _turn(item):
    if is_quick(item):
        return -1
    name = item.nodeid.removeprefix("tests/")
    return next((turn for turn, start in enumerate(ORDER) if name.startswith(start)), len(ORDER))


def _group(item):
    """The tests of a group go to one worker, so that they can share their fixtures."""
    file = f"{item.path.parent.name}-{item.path.stem}"
    if is_quick(item):
        return f"quick-{file}"
    return "secure" if "secure" in item.fixturenames else file


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """Fails a quick test at the moment that it would start a server."""
    start = subprocess.Popen.__init__

    def start_unless_a_server(process, args, *more, **options):
        command = " ".join(map(str, args)) if isinstance(args, list | tuple) else str(args)
        if _SERVER_COMMAND.search(command):
            pytest.fail(f"a test must use the fixture {_PERMIT} to run: {command}")
        start(process, args, *more, **options)

    with pytest.MonkeyPatch.context() as patch:
        if is_quick(item):
            patch.setattr(subprocess.Popen, "__init__", start_unless_a_server)
        return (yield)
