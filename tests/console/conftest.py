from pathlib import Path

import pytest

from tests.console import browsing

AXE = Path(__file__).parents[2] / "node_modules" / "axe-core" / "axe.min.js"


# Not for the session: Playwright keeps an event loop running, which breaks others' asyncio.run.
@pytest.fixture(scope="module")
def browser():
    if browsing.chromium_path() is None:
        pytest.skip("there is no chromium on PATH to test the console in")
    with browsing.chromium() as launched:
        yield launched


@pytest.fixture
def visit(browser):
    """Opens pages. Each must raise nothing, keep its policy, and ask only the hosts allowed."""
    contexts, faults = [], []

    def open_page(service, path, also_allowed=(), **options):
        allowed = tuple(f"{url}/" for url in (service.url, f"blob:{service.url}", *also_allowed))

        def check(request):
            if not request.url.startswith(allowed) or service.token in request.url:
                faults.append(request.url)

        def check_policy(line):
            # Leaflet cancels a tile by pointing it at a data: GIF, which works even when refused.
            if "Security Policy" in line.text and "data:image/gif" not in line.text:
                faults.append(line.text)

        context = browser.new_context(**{"viewport": browsing.LAPTOP} | options)
        contexts.append(context)
        context.on("request", check)
        context.on("weberror", lambda error: faults.append(error.error.stack))
        context.on("console", check_policy)
        page = context.new_page()
        page.goto(service.url + path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def open_console(service, visit):
    def open_on(incident, token=service.token, **options):
        page = visit(service, f"/#token={token}&incident={incident.id}", **options)
        return browsing.Console(page).await_live()

    return open_on


@pytest.fixture
def console(open_console, incident):
    return open_console(incident)


@pytest.fixture(scope="session")
def serious_faults():
    if not AXE.exists():
        pytest.skip("axe-core is not installed; `make lint-console` installs it")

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
