"""The map with no internet: contours from the elevation, and a background from a file."""

from playwright.sync_api import expect

from tests.api.test_radio import GRID, ridge_file
from tests.harness import until
from tests.importers import backgrounds

_REDDISH = """() => {
  const canvas = document.querySelector("canvas.ground");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.some((red, at) => at % 4 === 0 && red > data[at + 2] + 100 && data[at + 3] > 200);
}"""


def test_a_background_is_drawn_credited_logged_and_removed(service, make_incident, open_console):
    corner = {"lat": backgrounds.LAT + 0.005, "lon": backgrounds.LON - 0.005}
    incident = make_incident(grid=GRID | corner)
    console = open_console(incident)
    console.drop_on_page("valley.mbtiles", backgrounds.mbtiles())
    console.submit("Upload")
    expect(console.page.locator(".map-credit")).to_have_text("© Valley maps")
    until(lambda: console.page.evaluate(_REDDISH))
    console.tab("Log")
    expect(console.panel).to_contain_text("A background was loaded")

    console.tab("Ground")
    console.press("Remove valley.mbtiles")
    console.submit("Remove")
    expect(console.page.locator(".map-credit")).to_have_count(0)
    until(lambda: not console.page.evaluate(_REDDISH))
    assert service.http.get(f"{incident.path}/background/picture.webp").status_code == 404

    files = {"files": ("ridge.tif", ridge_file(incident.ground.grid))}
    service.http.put(f"{incident.path}/elevation", files=files).raise_for_status()
    expect(console.page.locator(".legend")).to_contain_text("Contours, every")
