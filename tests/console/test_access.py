import httpx
import pytest
from playwright.sync_api import expect

from dawn_service.api.console import content_policy
from dawn_service.errors import DawnError
from tests.console.browsing import Console


@pytest.mark.parametrize("path", ["/", "/driver", "/reference", "/assets/js/console.js"])
def test_pages_are_open_under_a_strict_policy(service, path):
    answer = httpx.get(service.url + path, trust_env=False)
    assert answer.status_code == 200
    assert answer.headers["x-content-type-options"] == "nosniff"
    assert answer.headers["content-security-policy"].startswith(
        "default-src 'self'; img-src 'self';"
    )


def test_only_a_tile_address_widens_the_policy():
    policy = content_policy("https://{s}.tiles.example:8443/{z}/{x}/{y}.png")
    assert "img-src 'self' https://*.tiles.example:8443;" in policy
    for wrong in ("tiles/{z}/{x}/{y}.png", "http://a; script-src *"):
        with pytest.raises(DawnError, match="DAWN_TILE_URL"):
            content_policy(wrong)


def test_signing_in_and_out(service, visit, incident):
    page = visit(service, f"/#token=wrong&incident={incident.id}")
    expect(page.get_by_role("alert")).to_contain_text("wrong or revoked")
    assert page.url == f"{service.url}/?incident={incident.id}"
    page.get_by_label("Token").fill(service.token)
    page.keyboard.press("Enter")
    Console(page).await_live().choose("more", "Sign out")
    expect(page.get_by_label("Token")).to_be_visible()
    assert page.evaluate("localStorage.length") == 0


def test_a_viewer_cannot_act_and_is_signed_out_when_revoked(service, incident, open_console):
    made = service.http.post("/api/v1/tokens", json={"name": "wall", "role": "viewer"}).json()
    console = open_console(incident, made["token"])
    expect(console.page.get_by_role("banner")).to_contain_text("View only")
    console.page.keyboard.type("rf")
    expect(console.page.get_by_role("button", name="Add a vehicle")).to_be_disabled()
    expect(console.dialog).to_have_count(0)
    service.http.delete(f"/api/v1/tokens/{made['id']}").raise_for_status()
    expect(console.page.get_by_label("Token")).to_be_visible()


def test_the_reference_needs_no_internet(service, visit):
    page = visit(service, "/reference")
    page.get_by_placeholder("Filter by tag").fill("incidents")
    page.get_by_text("Create Incident").click()
    expect(page.get_by_text("Ridge fire").first).to_be_visible()
