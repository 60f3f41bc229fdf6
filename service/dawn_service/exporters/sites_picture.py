"""Sites that were chosen ahead, as one picture: the map, and beside it all that it says."""

import io
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import map_coordinates

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.places.grid import Floats, Located
from dawn_service.domain.siting_ahead.answers import SitingAnswer, Zone
from dawn_service.domain.siting_ahead.assessment import percent
from dawn_service.domain.siting_ahead.questions import Demand, Scene
from dawn_service.domain.siting_ahead.study import in_metres, metre_grid
from dawn_service.domain.wording import distance
from dawn_service.exporters.contours import Window, contours
from dawn_service.exporters.hillshade import hillshade_png

_MAP, _PANEL, _MARGIN = 1000, 500, 28  # pixels
_SHARP = 2  # it is drawn this many times larger, since Pillow does not smooth lines
_MAX_BARS, _HATCH_GAP = 8, 12
_INK, _FAINT, _PAPER, _WHITE = "#1c2430", "#5b6573", "#f4f1e8", "#ffffff"
_CONTOUR, _ROAD, _NO_GO, _LINK = "#6b4a2290", "#ffd75e", "#c62828", "#e66100"
_ONE, _TWO, _DARK = "#58b7e858", "#1565c070", "#4a0a4fc0"


def picture_png(scene: Scene, demand: Demand, answer: SitingAnswer) -> bytes:
    chart, panel = _Map(scene, demand, answer).drawn(), _panel(scene, answer)
    sheet = Image.new("RGB", (chart.width + panel.width, max(chart.height, panel.height)), _WHITE)
    sheet.paste(chart)
    sheet.paste(panel, (chart.width, 0))
    file = io.BytesIO()
    sheet.reduce(_SHARP).save(file, "PNG", compress_level=3)
    return file.getvalue()


class _Canvas:
    """Drawing, in the pixels of the finished picture."""

    def __init__(self, image: Image.Image) -> None:
        self.image, self._pen = image, ImageDraw.Draw(image, "RGBA")

    def line(self, points: Any, colour: str, width: float) -> None:
        flat = (_SHARP * np.ravel(points)).tolist()
        self._pen.line(flat, colour, round(_SHARP * width), joint="curve" if width > 2 else None)

    def box(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self._pen.rectangle([_SHARP * each for each in (x, y, x + width, y + height)], colour)

    def text(
        self, x: float, y: float, text: str, size: int, colour: str = _INK, **style: Any
    ) -> None:
        font = ImageFont.load_default(_SHARP * size)
        self._pen.text((_SHARP * x, _SHARP * y), text, colour, font, **style)

    def label(self, x: float, y: float, text: str, size: int, anchor: str = "lm") -> None:
        self.text(x, y, text, size, anchor=anchor, stroke_width=2 * _SHARP, stroke_fill=_WHITE)

    def badge(self, x: float, y: float, text: str, colour: str = _LINK) -> None:
        self._pen.circle((_SHARP * x, _SHARP * y), 14 * _SHARP, colour, _WHITE, 2 * _SHARP)
        self.text(x, y, text, 16, _WHITE, anchor="mm", stroke_width=1)

    def fill(self, polygons: Sequence[Sequence[Floats]], colour: str) -> None:
        """Each is its outline and then its holes. An island in a hole is drawn after it."""
        mask = Image.new("L", self.image.size)
        pen = ImageDraw.Draw(mask)
        for rings in sorted(polygons, key=lambda rings: -np.ptp(rings[0][:, 0])):
            for number, ring in enumerate(rings):
                opacity = 0 if number else int(colour[7:], 16)
                pen.polygon((_SHARP * ring).ravel().tolist(), opacity)
        self.image.paste(colour[:7], mask=mask)


class _Map:
    """North is up, on the incident's UTM zone. It shows all that is to be covered."""

    def __init__(self, scene: Scene, demand: Demand, answer: SitingAnswer) -> None:
        self._scene, self._answer, self._grid = scene, answer, metre_grid(scene)
        lines = [shapely.geometry.shape(route.model_dump()) for route in demand.routes]
        self._wanted = [demand.area.shape().boundary] if demand.area else lines
        radios: list[Located] = [*answer.sites, *scene.features.gateways.values()]
        radios += scene.features.masts.values()
        edges = shapely.get_coordinates([in_metres(scene, one, "it") for one in self._wanted])
        shown = np.vstack([edges, self._grid.places_of(radios)])
        side_m = 1.18 * max(np.ptp(shown, axis=0).max(), 100)
        self._pixel_m = float(side_m / _MAP)
        self._corner = (shown.min(axis=0) + shown.max(axis=0) - side_m) / 2
        self._canvas = _Canvas(Image.new("RGB", (_SHARP * _MAP,) * 2, _PAPER))

    def drawn(self) -> Image.Image:
        features, overlap, canvas = self._scene.features, self._answer.overlap, self._canvas
        if features.elevation:
            self._draw_hills(features.elevation)
        for heard, colour in (overlap.one, _ONE), (overlap.two, _TWO), (overlap.none, _DARK):
            self._fill(heard.zone, colour)
        if roads := features.roads:
            lines = np.split(self._at(roads.points), roads.starts[1:-1])
            for colour, width in (_INK, 4), (_ROAD, 2):
                for line in lines:
                    canvas.line(line, colour, width)
        for area in features.no_go.values():
            self._hatch(area.geometry.shape())
        self._trace(self._wanted, _INK, 2.5)
        self._draw_radios()
        self._draw_scale()
        return canvas.image

    def _at(self, lons_and_lats: Any) -> Floats:
        degrees = np.reshape(lons_and_lats, (-1, 2))
        metres = self._grid.to_units(degrees[:, 1], degrees[:, 0])
        return np.asarray((metres - self._corner)[:, ::-1] / self._pixel_m)

    def _fill(self, zone: Zone, colour: str) -> None:
        self._canvas.fill([list(map(self._at, rings)) for rings in zone.coordinates], colour)

    def _hatch(self, area: Any) -> None:
        """A fill would change the colours of the cover beneath it."""
        drawn = shapely.make_valid(shapely.transform(area, self._at))
        strokes = [[(x, 0), (x - _MAP, _MAP)] for x in range(0, 2 * _MAP, _HATCH_GAP)]
        for stroke in shapely.get_parts(drawn.intersection(shapely.MultiLineString(strokes))):
            self._canvas.line(shapely.get_coordinates(stroke), _NO_GO, 1)
        self._trace([area.boundary], _NO_GO, 3)

    def _trace(self, shapes: Sequence[Any], colour: str, width: float) -> None:
        for line in shapely.get_parts(shapes):
            self._canvas.line(self._at(shapely.get_coordinates(line)), colour, width)

    def _draw_hills(self, elevation: Elevation) -> None:
        pixel_m, side_m, canvas = self._pixel_m, self._pixel_m * _MAP, self._canvas
        north_m, west_m = self._grid.north_m - self._corner[0], self._grid.west_m + self._corner[1]
        inset_m = np.reshape([elevation.north_m - north_m, west_m - elevation.west_m], (2, 1, 1))
        cells = ((np.indices((_MAP, _MAP)) + 0.5) * pixel_m + inset_m) / elevation.cell_m - 0.5
        heights_m = map_coordinates(elevation.heights_m, cells, order=1, cval=np.nan)
        lit = Image.open(io.BytesIO(hillshade_png(Elevation(heights_m, 0, 0, pixel_m))))
        shade = lit.convert("RGBA").resize(canvas.image.size, Image.Resampling.BILINEAR)
        canvas.image.paste(shade, mask=shade.getchannel("A").point(lambda alpha: 0.7 * alpha))

        window = Window(west_m, north_m - side_m, west_m + side_m, north_m)
        found = contours(elevation, window, 1.5 * pixel_m)
        for contour in found.lines:
            points = (np.array(contour.points) - (west_m, north_m)) * (1, -1) / pixel_m
            canvas.line(points, _CONTOUR, 1.5 if contour.is_index else 0.5)
        canvas.label(_MAP - 20, _MAP - 24, f"Contours every {found.interval_m} m", 15, "rm")

    def _draw_radios(self) -> None:
        features, sites, canvas = self._scene.features, self._answer.sites, self._canvas
        for site in sites:
            if site.link:
                ends = self._at([(site.lon, site.lat), (site.link.lon, site.link.lat)])
                canvas.line(ends, _WHITE, 6)
                canvas.line(ends, _LINK, 3)
        marks: list[tuple[Located, str, str]] = [(m, "M", _INK) for m in features.masts.values()]
        marks += [(post, "C", _INK) for post in features.gateways.values()]
        marks += [(site, str(number), _LINK) for number, site in enumerate(sites, 1)]
        for place, text, colour in marks:
            x, y = self._at((place.lon, place.lat))[0]
            canvas.badge(x, y, text, colour)

    def _draw_scale(self) -> None:
        most_m = self._pixel_m * _MAP / 5
        decade_m = 10 ** np.floor(np.log10(most_m))
        length_m = max(step * decade_m for step in (1, 2, 5) if step * decade_m <= most_m)
        end = 20 + length_m / self._pixel_m
        self._canvas.line([(20, _MAP - 24), (end, _MAP - 24)], _INK, 4)
        self._canvas.label(end + 8, _MAP - 24, f"{distance(length_m)}. Grid north is up.", 15)


def _panel(scene: Scene, answer: SitingAnswer) -> Image.Image:
    most_height = _MAP + 110 * len(answer.sites) + 60 * len(answer.assumptions)
    canvas = _Canvas(Image.new("RGB", (_SHARP * _PANEL, _SHARP * most_height), _WHITE))
    y: float = _MARGIN

    def write(text: str, size: int, colour: str = _INK, indent: int = 0, gap: int = 0) -> None:
        nonlocal y
        letters = int((_PANEL - 2 * _MARGIN - indent) / (0.51 * size))
        for line in textwrap.wrap(text, letters):
            canvas.text(_MARGIN + indent, y, line, size, colour)
            y += 1.3 * size
        y += gap

    write(answer.text, 23, gap=16)
    for colour, text in _legend(scene, answer):
        canvas.box(_MARGIN, y + 1, 26, 16, colour)
        write(text, 16, indent=38, gap=3)
    y += 16
    for number, site in enumerate(answer.sites, 1):
        canvas.badge(_MARGIN + 13, y + 14, str(number))
        write(site.usng, 19, indent=38)
        write(site.text, 15, _FAINT, indent=38, gap=10)
    y += 8
    shares = [*answer.curve, *([] if answer.next_share is None else [answer.next_share])]
    write("Covered, by the number of relays", 17, gap=6)
    for count, share in list(enumerate(shares, 1))[-_MAX_BARS:]:
        width = share * (_PANEL - 2 * _MARGIN - 90)
        canvas.box(_MARGIN + 38, y + 2, width, 15, _TWO if count <= len(answer.curve) else _ONE)
        canvas.text(_MARGIN + 46 + width, y, percent(share), 15)
        write(str(count), 15, indent=8, gap=3)
    y += 16
    write("Assumptions", 17, gap=4)
    for assumption in answer.assumptions:
        write(assumption, 14, _FAINT, gap=3)
    return canvas.image.crop((0, 0, canvas.image.width, round(_SHARP * (y + _MARGIN))))


def _legend(scene: Scene, answer: SitingAnswer) -> Iterator[tuple[str, str]]:
    overlap, features = answer.overlap, scene.features
    yield _TWO, f"Two relays or more are heard: {overlap.two.share:.1%}"
    yield _ONE, f"One is heard: {overlap.one.share:.1%}"
    yield _DARK, f"Dark: {overlap.none.share:.1%}"
    if features.roads:
        yield _ROAD, "Road"
    if features.no_go:
        yield _NO_GO, "No-go area"
    if features.gateways:
        yield _LINK, "Link toward the command post, C"
    if features.masts:
        yield _INK, "Mast, M"
