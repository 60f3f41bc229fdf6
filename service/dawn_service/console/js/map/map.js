import { current, scene, state, subscribe, update } from "../data/store.js";
import { degrees, squareName } from "../shared/format.js";
import { usng } from "../shared/geo.js";
import { gridCrs } from "./crs.js";
import { drawGraticule } from "./draw-graticule.js";
import { drawGround } from "./draw-ground.js";
import { drawJourneys, drawRanges, drawRelays } from "./draw-relays.js";
import { drawBusy, drawDark, drawNotes } from "./draw-squares.js";
import { featureLayers } from "./features.js";
import * as L from "./leaflet.js";
import { Sheet } from "./sheet.js";
import { addPoint, drawSketch } from "./sketch.js";
import { GridView, View } from "./view.js";

const HIT_RADIUS = 10;
const DRAG_REDRAW_MS = 200;
const TOWN_ZOOM = 12;

/** @type {L.Map} */
let map;
/**
 * Under the mouse, or under the cross hairs when the keyboard steers.
 * @type {Place | null}
 */
let pointer = null;

/** @param {L.LatLng} point @returns {Place} */
const placeOf = (point) => ({ lat: point.lat, lon: point.wrap().lng });

/** @param {HTMLElement} element */
export function startMap(element) {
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
  L.control.scale({ position: "bottomright" }).addTo(map);
  fitIncident();
  new ResizeObserver(() => map.invalidateSize({ pan: false })).observe(element);
  listen(element, keepDrawn(!tiles));
}

export function fitIncident() {
  if (state.grid) fit(0, 0, state.grid.laid.rows, state.grid.laid.cols);
  else map.setView([20, 0], 2);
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
 * In square units.
 * @param {number} north
 * @param {number} west
 * @param {number} south
 * @param {number} east
 */
function fit(north, west, south, east) {
  const { grid } = current();
  const corners = [grid.place(north, west), grid.place(south, east)];
  const [northWest, southEast] = corners.map(({ lat, lon }) => map.project([lat, lon], 0));
  const [span, room] = [southEast.subtract(northWest), map.getSize().subtract([24, 44])];
  const zoom = Math.log2(Math.max(1, Math.min(room.x / span.x, room.y / span.y)));
  map.setView(map.unproject(northWest.add(southEast).divideBy(2), 0), zoom, { animate: false });
}

/** @param {Place} place */
export function centreOn({ lat, lon }) {
  map.setView([lat, lon], Math.max(map.getZoom(), TOWN_ZOOM), { animate: false });
}

/**
 * Opens a square or a vehicle, and brings it into view.
 * @param {import("../data/store.js").Selection} selection
 */
export function select(selection) {
  const { cell, vehicle } = selection;
  const place = cell ? current().grid.centre(cell) : scene().vehicles.get(vehicle);
  if (place) map.panInside([place.lat, place.lon], { padding: [60, 60], animate: false });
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
  let isDragging = false;
  let drawnAt = 0;

  function draw() {
    frame = 0;
    // A drag carries the canvases along, so they need only their bare edges filled now and then.
    if (isDragging && performance.now() - drawnAt < DRAG_REDRAW_MS) return redraw();
    drawnAt = performance.now();
    const [ground, pen] = [below.begin(), above.begin()];
    if (state.grid) {
      const view = new GridView(map, state.grid, isLevel);
      updateFeatures();
      drawGround(ground, view);
      for (const layer of [drawBusy, drawRanges, drawDark, drawJourneys, drawNotes, drawRelays]) {
        layer(pen, view);
      }
    } else drawGraticule(ground, new View(map));
    drawSketch(pen, new View(map), pointer);
  }

  function redraw() {
    if (!frame) frame = requestAnimationFrame(draw);
  }
  subscribe(redraw);
  map.on("dragstart moveend", ({ type }) => {
    isDragging = type === "dragstart";
  });
  map.on("move zoom resize", redraw);
  redraw();
  return redraw;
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
  const view = new View(map);
  const clicked = view.point(placeOf(point));
  // A second click passes on to whatever lies under the chosen vehicle.
  const hits = [...scene().vehicles.values()].filter(
    (v) => view.point(v).distanceTo(clicked) <= HIT_RADIUS,
  );
  const vehicle = hits[hits.findIndex(({ id }) => id === state.selection?.vehicle) + 1];
  const cell = state.grid?.cellAt(placeOf(point));
  update({ selection: vehicle ? { vehicle: vehicle.id } : cell ? { cell } : null });
}
