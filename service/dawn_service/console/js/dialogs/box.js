import { openIncident } from "../data/act.js";
import { epsgAt, utm } from "../data/grid.js";
import { readFullPlace } from "../data/places.js";
import { call } from "../shared/api.js";
import { degrees, distance, number } from "../shared/format.js";
import { idOf, slugOf } from "../shared/ids.js";
import { html } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { exerciseTick, field, idField, numberField, placeText } from "./fields.js";
import { FIRST_POLICY } from "./settings.js";

const CORNERS = ["one", "other"];

/**
 * The least grid that holds both corners, once the service has snapped it.
 * @param {Place[]} corners
 * @param {number} square_m
 */
function gridOver(corners, square_m) {
  const [lats, lons] = [corners.map(({ lat }) => lat), corners.map(({ lon }) => lon)];
  const epsg = epsgAt({ lat: Math.max(...lats), lon: Math.min(...lons) });
  if (!epsg) throw new Error("A grid must lie between 80° S and 84° N.");
  const projection = utm(epsg);
  const points = corners.map(({ lat, lon }) => projection.forward([lon, lat]));
  const [easts, norths] = [0, 1].map((axis) => points.map((point) => point[axis] / square_m));
  const [west, north] = [Math.min(...easts), Math.max(...norths)];
  const [lon, lat] = projection.inverse([west * square_m, north * square_m]);
  const rows = Math.ceil(north) - Math.floor(Math.min(...norths));
  const cols = Math.ceil(Math.max(...easts)) - Math.floor(west);
  return { lat, lon, rows, cols, square_m };
}

/** @param {(Place | undefined)[]} corners @param {number} [side] */
function extent([one, other], side) {
  if (!one || !other || !side) return "";
  const { rows, cols } = gridOver([one, other], side);
  return `${number(rows)} × ${number(cols)} squares: ${distance(rows * side)} north to south, ${distance(cols * side)} west to east.`;
}

export function boxDialog() {
  /** What the service made of each text so far. @type {Map<string, Place | undefined>} */
  const corners = new Map();

  /** Asking has it read. What is no place is refused, with its cause, on sending. @param {string} text */
  function cornerOf(text) {
    if (text && !corners.has(text)) {
      corners.set(text, undefined);
      readFullPlace(text).then(
        (corner) => {
          corners.set(text, corner);
          opened.draw();
        },
        () => {},
      );
    }
    return corners.get(text);
  }

  /** @param {string} label @param {string} name @param {Place} [corner] */
  const cornerField = (label, name, corner) =>
    field(label, name, { hint: corner ? `Read as ${degrees(corner)}` : "Degrees, USNG or UTM" });

  async function draw() {
    const drawn = await opened.sketch(
      "box",
      "Click two opposite corners. “Find” moves the map to a place.",
    );
    if (!drawn) return;
    opened.fill("one", placeText(drawn[0]));
    opened.fill("other", placeText(drawn[1]));
  }
  const opened = openDialog({
    title: "New incident from a box",
    verb: "Create the incident",
    body(dialog) {
      const [one, other] = CORNERS.map((name) => cornerOf(dialog.text(name)));
      return html`
        <div class="columns two">
          ${field("Name", "name")}
          ${idField(dialog.text("name") && slugOf(dialog.text("name"), "incident"))}
        </div>
        <button type="button" @click=${draw}>Draw the box on the map</button>
        <div class="columns two">
          ${cornerField("One corner", "one", one)} ${cornerField("Opposite corner", "other", other)}
          ${numberField("Square (m)", "side", { value: 250 })}
          ${numberField("Relay range (m)", "range", { value: 450 })}
        </div>
        ${exerciseTick()}
        <p role="status">${extent([one, other], dialog.number("side"))}</p>
      `;
    },
    async submit(dialog) {
      const name = dialog.text("name");
      const read = await Promise.all(CORNERS.map((corner) => readFullPlace(dialog.text(corner))));
      const grid = gridOver(read, Number(dialog.text("side")));
      const incident = {
        id: dialog.text("id") ? idOf(dialog.text("id"), "incident") : slugOf(name, "incident"),
        name,
        grid,
        range_m: dialog.number("range"),
        policy: FIRST_POLICY,
        exercise: Boolean(dialog.text("exercise")),
      };
      openIncident((await call("POST", "/incidents", incident)).id);
      return undefined;
    },
  });
}
