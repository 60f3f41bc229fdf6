from tests.harness import until

_STATE = "navigator.serviceWorker.getRegistration().then((found) => found?.active?.state)"


def await_kept(page):
    """Until the page can open with no link."""
    until(lambda: page.evaluate(_STATE) == "activated")


def add_no_go(incident, row, col):
    """Over one square."""
    corners = [(row, col), (row, col + 1), (row + 1, col + 1), (row + 1, col), (row, col)]
    ring = [incident.ground.degrees(*corner)[::-1] for corner in corners]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    incident.call("PUT", "/no-go/fire", {"name": "Fire", "geometry": geometry})
