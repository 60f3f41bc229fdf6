"""Chromium, and the console as an operator sees it there."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.harness import until

LAPTOP = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 844}

_COUNT_PIXELS = """([sheet, name]) => {
  const canvas = document.querySelector(`canvas.${sheet}`);
  const hex = getComputedStyle(canvas).getPropertyValue(`--${name}`);
  const wanted = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let count = 0;
  for (let at = 0; at < data.length; at += 4) {
    count += data[at + 3] === 255 && wanted.every((value, n) => data[at + n] === value);
  }
  return count;
}"""

_DROP = """(zone, [name, bytes]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
  zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""

expect.set_options(timeout=20_000)


def chromium_path():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)


def lightest_chromium_path():
    """The headless shell is the same engine without a window, at about half the CPU time."""
    return shutil.which("chromium-headless-shell") or chromium_path()


@contextmanager
def chromium(path=None, more_flags=()):
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", *more_flags]
        yield playwright.chromium.launch(executable_path=path or chromium_path(), args=flags)


def step_clock(page, hours):
    page.evaluate("ms => { const was = Date.now; Date.now = () => was() + ms }", hours * 36e5)


class Console:
    def __init__(self, page):
        self.page = page
        self.map = page.locator("#map")
        self.dialog = page.get_by_role("dialog")
        self.panel = page.get_by_role("tabpanel")

    def await_live(self):
        expect(self.page.locator(".lamp.live")).to_be_visible()
        return self

    def tile(self, name):
        return self.page.locator(f"#{name}")

    def press(self, label):
        """Clicks a button: one in the dialog, if that is open."""
        within = self.dialog if self.dialog.count() else self.page
        within.get_by_role("button", name=label, exact=True).click()

    def choose(self, menu, item):
        self.page.locator(f"[popovertarget={menu}]").click()
        self.page.locator(f"#{menu}").get_by_role("button", name=item).click()

    def fill(self, fields):
        for label, value in fields.items():
            self.dialog.get_by_label(label, exact=True).fill(str(value))

    def submit(self, label):
        self.press(label)
        expect(self.dialog).to_have_count(0)

    def drop(self, name, text):
        self.dialog.locator(".drop-zone").evaluate(_DROP, [name, list(text.encode())])

    def drop_on_page(self, name, content):
        self.map.evaluate(_DROP, [name, list(content)])

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def find(self, text):
        self.page.get_by_label("Find on the map").fill(text)
        self.page.keyboard.press("Enter")
        expect(self.page.get_by_label("Find on the map")).to_have_value("")

    def click_map(self, east=0, south=0):
        """Clicks so many pixels from the map's centre."""
        box = self.map.bounding_box()
        self.map.click(position={"x": box["width"] / 2 + east, "y": box["height"] / 2 + south})

    def pixels(self, colour, sheet="action"):
        """How much of one of the map's canvases has a colour of the theme."""
        return self.page.evaluate(_COUNT_PIXELS, [sheet, colour])

    def await_painted(self, colour, sheet="action"):
        until(lambda: self.pixels(colour, sheet))
