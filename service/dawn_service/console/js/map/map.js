import { trySite } from "../data/site-trial.js";
import { isSiting } from "../data/siting.js";
import { current, scene, state, subscribe, update } from "../data/store.js";
import { isPlaced } from "../data/teams.js";
import { degrees, squareName } from "../shared/format.js";
import { course, usng } from "../shared/geo.js";
import { darkSquares } from "./alarms.js";
import { gridCrs } from "./crs.js";
import { drawChecks, drawSearchAreas } from "./draw-contact.js";
import { darkTeamMarks, drawDarkTeams, drawPointers } from "./draw-dark.js";
import { drawGraticule } from "./draw-graticule.js";
import { drawGround } from "./draw-ground.js";
import { drawCover, drawLinks, drawProfilePath, drawTrial } from "./draw-radio.js";
import { drawFoundStreets, drawReadings, found } from "./draw-readings.js";
import { drawJourneys, drawRelayNames, drawRelays } from "./draw-relays.js";
import { drawSitingAreas, drawSitingLines } from "./draw-siting.js";
import { drawBusy, drawDark, drawDarkCores, drawNotes } from "./draw-squares.js";
import { drawStreetNames } from "./draw-streets.js";
import { drawTeamJourneys, drawTeamNames, drawTeams, teamGroups } from "./draw-teams.js";
import { featureLayers } from "./features.js";
import { Labels } from "./labels.js";
import * as L from "./leaflet.js";
import { drawPins, pinLayer } from "./pins.js";
import { scaleOf } from "./scale.js";
import { Sheet } from "./sheet.js";
import { siteMarkers } from "./site-markers.js";
import { addPoint, drawSketch } from "./sketch.js";
import { GridView, View } from "./view.js";

const HIT_RADIUS = 10;
const DARK_ROOM = 20;
// In a drag, each drawing is followed by a rest this many times as long as it took.
const DRAG_REST = { times: 6, leastMs: 100, mostMs: 1000 };
const TOWN_ZOOM = 12;
const STREET_ZOOM = 15;
const RULER_WIDTH = 100;
const FIT_MARGIN = L.point(24, 44);
const PADDING = L.point(60, 60);
// Beyond this the incident's projection no longer holds.
const FARTHEST_M = 1_500_000;

/** @type {L.Map} */
let map;
/**
 * Under the mouse, or under the cross hairs when the keyboard steers.
 * @type {Place | null}
 */
let pointer = null;
/**
 * Teams' names and the arrows to those out of sight, as last drawn.
 * @type {import("./draw-teams.js").Tag[]}
 */
let tags = [];

/** @param {L.LatLng} point @returns {Place} */
const placeOf = (point) => ({ lat: point.lat, lon: point.wrap().lng });

/** @param {HTMLElement} element @param {Parameters<typeof pinLayer>[1]} onPinDrop */
export function startMap(element, onPinDrop) {
  const tiles = state.about?.tile_url;
  map = L.map(element, {
    crs: state.grid && !tiles ? gridCrs(state.grid) : L.CRS.EPSG3857,
    minZoom: state.grid ? 5 : 2,
    maxZoom: 22,
    zoomSnap: 0,
    zoomAnimation: false,
    wheelPxPerZoomLevel: 40,
    doubleClickZoom: false,
    attributionControl: false,
    zoomControl: false,
  });
  if (tiles) L.tileLayer(tiles, { maxZoom: 22, maxNativeZoom: 19 }).addTo(map);
  element.classList.toggle("tiled", Boolean(tiles));
  L.control.zoom({ position: "topright" }).addTo(map);
  const ruler = L.control.scale({ position: "bottomright" }).addTo(map);
  fitIncident();
  new ResizeObserver(() => {
    if (!element.isConnected) return;
    ruler.options.maxWidth = RULER_WIDTH * scaleOf(map);
    map.invalidateSize({ pan: false }).fire("move");
  }).observe(element);
  const redraw = keepDrawn(!tiles);
  listen(element, redraw);
  subscribe(pinLayer(map, onPinDrop, redraw));
  subscribe(siteMarkers(map));
}

/** @param {Place} place */
export const isDrawable = (place) =>
  !state.grid || course(state.grid.laid, place).metres <= FARTHEST_M;

export function fitIncident() {
  if (state.grid) {
    const { first_row, first_col, rows, cols } = state.grid.laid;
    fit(first_row, first_col, first_row + rows, first_col + cols);
  } else map.setView([20, 0], 2);
}

/** The busy squares, with room for the relays around them. */
export function fitWork() {
  const { incident } = current();
  const margin = 1 + scene().rangeM / incident.grid.square_m;
  const busy = L.bounds(
    [...scene().squares.busy.values()].map(({ row, col }) => L.point(col, row)),
  );
  const { min, max } = busy;
  if (min && max) fit(min.y - margin, min.x - margin, max.y + 1 + margin, max.x + 1 + margin);
  else fitIncident();
}

/**
 * In square units. Teams that are off the grid are kept in view too.
 * @param {number} north
 * @param {number} west
 * @param {number} south
 * @param {number} east
 */
function fit(north, west, south, east) {
  const { grid } = current();
  const corners = [grid.place(north, west), grid.place(south, east)];
  const [northWest, southEast] = corners.map(({ lat, lon }) => map.project([lat, lon], 0));
  const [span, room] = [
    southEast.subtract(northWest),
    map.getSize().subtract(FIT_MARGIN.multiplyBy(scaleOf(map))),
  ];
  const zoom = Math.log2(Math.max(1, Math.min(room.x / span.x, room.y / span.y)));
  map.setView(map.unproject(northWest.add(southEast).divideBy(2), 0), zoom, { animate: false });
  const strays = [...scene().teams.values()].filter(isPlaced).filter((team) => team.off_grid);
  if (strays.length) reveal([...corners, ...strays]);
}

/**
 * Pans as little as it can, and zooms out only if it must.
 * @param {Place[]} places
 */
export function reveal(places) {
  const points = places.filter(isDrawable).map(({ lat, lon }) => L.latLng(lat, lon));
  if (!points.length) return;
  const span = L.bounds(points.map((point) => map.project(point))).getSize();
  const padding = PADDING.multiplyBy(scaleOf(map));
  const room = map.getSize().subtract(padding.multiplyBy(2));
  const scale = Math.min(room.x / span.x, room.y / span.y);
  if (scale > 0 && scale < 1)
    map.setZoom(map.getScaleZoom(scale, map.getZoom()), { animate: false });
  for (const point of points) map.panInside(point, { padding, animate: false });
}

/** @param {PlaceReading[]} all @param {PlaceReading | null} [chosen] */
export function showReadings(all, chosen = null) {
  reveal(all);
  update({ readings: { all: all.filter(isDrawable), chosen } });
}

/**
 * Marks streets in place of any that were marked before, and brings them into view.
 * @param {Street[]} streets
 */
export function showStreets(streets) {
  found.streets = streets;
  found.lines = streets
    .flatMap(({ lines }) => lines)
    .map((line) => line.map(([lon, lat]) => ({ lat, lon })));
  const points = found.lines.flat().map(({ lat, lon }) => L.latLng(lat, lon));
  if (points.length) {
    const padding = PADDING.multiplyBy(scaleOf(map));
    const maxZoom = Math.max(map.getZoom(), STREET_ZOOM + Math.log2(scaleOf(map)));
    map.fitBounds(L.latLngBounds(points), { padding, maxZoom, animate: false });
  }
  update();
}

/** @param {Place} place */
export function centreOn({ lat, lon }) {
  map.setView([lat, lon], Math.max(map.getZoom(), TOWN_ZOOM), { animate: false });
}

/**
 * Opens a square, a vehicle or a team, and brings it into view.
 * @param {import("../data/store.js").Selection} selection
 */
export function select(selection) {
  const { cell, vehicle, team } = selection;
  const { vehicles, teams } = scene();
  const places = [
    cell && current().grid.centre(cell),
    vehicles.get(vehicle ?? ""),
    [teams.get(team ?? "")].find((found) => found && isPlaced(found)),
  ];
  reveal(/** @type {Place[]} */ (places.filter(Boolean)));
  update({ selection });
  document.getElementById("detail")?.focus();
}

/**
 * Returns a function that asks for a new frame.
 * @param {boolean} isLevel
 */
function keepDrawn(isLevel) {
  const [below, above] = [new Sheet(map, "ground", 300), new Sheet(map, "action", 450)];
  const updateFeatures = featureLayers(map);
  let frame = 0;
  let restUntil = 0;

  function draw() {
    frame = 0;
    if (!map.getContainer().isConnected) return; // signed out, or the incident is deleted
    // A drag carries the canvases along, so they need only their bare edges filled now and then.
    if (state.isDragging && performance.now() < restUntil) return redraw();
    const startedAt = performance.now();
    const view = state.grid ? new GridView(map, state.grid, isLevel) : new View(map);
    const [ground, pen] = [below.begin(view.enlarged), above.begin(view.enlarged)];
    if (view instanceof GridView) {
      updateFeatures();
      drawGround(ground, view);
      drawAction(pen, view);
    } else {
      drawGraticule(ground, view);
      drawSketch(pen, view, pointer);
    }
    // The browser paints the canvases after this returns, and that is most of the cost.
    requestAnimationFrame(() => {
      const { times, leastMs, mostMs } = DRAG_REST;
      const restMs = times * (performance.now() - startedAt);
      restUntil = performance.now() + Math.min(Math.max(restMs, leastMs), mostMs);
    });
  }

  function redraw() {
    if (!frame) frame = requestAnimationFrame(draw);
  }
  subscribe(redraw);
  map.on("dragstart moveend", ({ type }) => {
    state.isDragging = type === "dragstart";
  });
  map.on("move zoom resize", redraw);
  redraw();
  return redraw;
}

/**
 * From the bottom up. Names get room in turn: teams', relays', then streets'. The dark come last.
 * @param {import("./pen.js").Pen} pen
 * @param {GridView} view
 */
function drawAction(pen, view) {
  const areas = [drawBusy, drawCover, drawTrial, drawFoundStreets, drawDark, drawSearchAreas];
  const lines = [drawLinks, drawJourneys, drawTeamJourneys, drawProfilePath, drawChecks];
  for (const layer of [drawSitingAreas, ...areas, ...lines, drawSitingLines]) layer(pen, view);
  const [labels, groups] = [new Labels(view.size), teamGroups(view)];
  const darkTeams = darkTeamMarks(view);
  drawNotes(pen, view, labels);
  const relays = drawRelays(pen, view, labels);
  drawTeams(pen, view, groups, labels);
  drawPins(pen, view, labels);
  drawReadings(pen, view);
  drawSketch(pen, view, pointer);

  for (const centre of [...view.visible(darkSquares()), ...darkTeams])
    labels.take(centre, DARK_ROOM);
  for (const cover of view.covers) labels.take(cover, cover.width, cover.height);
  const pointers = drawPointers(pen, view, darkTeams, labels);
  tags = [...pointers, ...drawTeamNames(pen, groups, labels)];
  drawRelayNames(pen, relays, labels);
  drawStreetNames(pen, view, labels);

  drawDarkCores(pen, view, darkTeams);
  drawDarkTeams(pen, view, darkTeams);
}

/** @param {HTMLElement} element @param {() => void} redraw */
function listen(element, redraw) {
  /** @param {L.LatLng} point */
  function pointAt(point) {
    pointer = placeOf(point);
    const cell = state.grid?.cellAt(pointer);
    const parts = [usng(pointer), degrees(pointer), cell && squareName(cell)];
    document.getElementById("pointer")?.replaceChildren(parts.filter(Boolean).join(" · "));
    if (state.sketch) redraw();
  }

  map.on("mousemove", ({ latlng }) => pointAt(latlng));
  map.on("moveend", () => element.matches(":hover") || pointAt(map.getCenter()));
  map.on("click", ({ latlng }) => choose(latlng));
  element.addEventListener("keydown", ({ key, target }) => {
    if (key === "Enter" && target === element) setTimeout(() => choose(map.getCenter()));
  });
  pointAt(map.getCenter());
}

/** @param {L.LatLng} point */
function choose(point) {
  if (state.sketch) return addPoint(state.sketch, placeOf(point));
  if (isSiting()) return trySite(placeOf(point));
  const view = new View(map);
  const clicked = view.point(placeOf(point));
  /** @param {Place} place */
  const isHit = (place) => view.point(place).distanceTo(clicked) <= HIT_RADIUS;
  const { vehicles, teams } = scene();
  const tag = tags.find(
    ({ at, width, height }) =>
      Math.abs(at.x - clicked.x) <= width / 2 && Math.abs(at.y - clicked.y) <= height / 2,
  );
  if (tag?.isPointer) return select(tag.choices[0]);
  const near = [...teams.values()]
    .filter(isPlaced)
    .filter(isHit)
    .map(({ id }) => id);
  const hits = [
    ...[...vehicles.values()].filter(isHit).map(({ id }) => ({ vehicle: id })),
    ...(tag?.choices ?? near.sort().map((team) => ({ team }))),
  ];
  // A second click passes on to whatever lies under what is chosen.
  const chosen = hits.findIndex((hit) => JSON.stringify(hit) === JSON.stringify(state.selection));
  const cell = state.grid?.cellAt(placeOf(point));
  update({ selection: hits[chosen + 1] ?? (cell ? { cell } : null) });
}
