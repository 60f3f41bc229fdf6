from pathlib import Path

import pytest

from tests.console import browsing
from tests.harness import TOKEN

AXE = Path(__file__).parents[2] / "node_modules" / "axe-core" / "axe.min.js"
# Otherwise each visit starts a renderer, which has to load and compile everything again.
FEW_PROCESSES = (
    "--renderer-process-limit=1",
    "--disable-site-isolation-trials",
    "--in-process-gpu",
)


# Not for the session: Playwright keeps an event loop running, which breaks others' asyncio.run.
@pytest.fixture(scope="module")
def tab(may_start_servers):
    """Shared, since opening a window takes longer than most tests."""
    if (path := browsing.lightest_chromium_path()) is None:
        pytest.skip("needs Chromium: apt install chromium-headless-shell")
    with browsing.chromium(path, FEW_PROCESSES) as browser:
        yield browser.new_context().new_page()


@pytest.fixture
def visit(tab):
    """Opens a page, which must raise nothing, keep its policy, and ask only the hosts allowed."""
    allowed, requested, faults = [], [], []

    def note_policy(line):
        # Leaflet cancels a tile by pointing it at a data: GIF, which works even when refused.
        if "Security Policy" in line.text and "data:image/gif" not in line.text:
            faults.append(line.text)

    def open_page(service, path, also_allowed=(), viewport=browsing.LAPTOP):
        allowed.extend(f"{url}/" for url in (service.url, f"blob:{service.url}", *also_allowed))
        tab.set_viewport_size(viewport)
        tab.goto(service.url + path)
        return tab

    listeners = {
        "request": lambda request: requested.append(request.url),
        "weberror": lambda error: faults.append(error.error.stack),
        "console": note_policy,
    }
    for event, listener in listeners.items():
        tab.context.on(event, listener)
    yield open_page
    if allowed:
        tab.evaluate("localStorage.clear()")
    tab.goto("about:blank")
    tab.context.set_offline(False)
    tab.context.clear_permissions()
    for event, listener in listeners.items():
        tab.context.remove_listener(event, listener)
    assert faults == []
    assert [url for url in requested if not url.startswith(tuple(allowed)) or TOKEN in url] == []


@pytest.fixture
def open_console(service, visit):
    def open_on(incident, token=service.token):
        page = visit(service, f"/#token={token}&incident={incident.id}")
        return browsing.Console(page).await_live()

    return open_on


@pytest.fixture
def console(open_console, incident):
    return open_console(incident)


@pytest.fixture(scope="session")
def serious_faults():
    if not AXE.exists():
        pytest.skip("needs Node and its packages: apt install npm; npm ci")

    def audit(page):
        if not page.evaluate("'axe' in window"):
            page.evaluate(AXE.read_text())
        violations = page.evaluate("axe.run({resultTypes: ['violations']})")["violations"]
        return [
            (violation["id"], node["html"], node["failureSummary"])
            for violation in violations
            if violation["impact"] in ("serious", "critical")
            for node in violation["nodes"]
        ]

    return audit
