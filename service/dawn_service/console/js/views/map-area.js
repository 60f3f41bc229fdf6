import { toast } from "../data/act.js";
import { timeAhead } from "../data/past.js";
import { scene, state, update } from "../data/store.js";
import { centreOn, fitIncident, fitWork, select } from "../map/map.js";
import { finishSketch, sketchIsWhole } from "../map/sketch.js";
import { course, parsePlace } from "../shared/geo.js";
import { html, live, nothing } from "../shared/lit.js";
import { legend } from "./legend.js";

// Beyond this the incident's projection no longer holds.
const FARTHEST_M = 1_500_000;

export const mapArea = () => html`
  <div class="map-area ${state.sketch ? "sketching" : ""}">
    ${state.sketch ? sketchBar(state.sketch) : nothing}
    <div class="map-tools">
      <form role="search" @submit=${find}>
        <input
          id="find"
          name="text"
          type="search"
          autocomplete="off"
          aria-label="Find on the map"
          placeholder="Vehicle, square, USNG"
        />
      </form>
      ${state.incident ? tools() : nothing}
    </div>
    <div
      id="map"
      role="application"
      tabindex="0"
      aria-label="Map. Arrows move it, plus and minus zoom, and Enter chooses what is at its centre."
    ></div>
    <p id="pointer"></p>
  </div>
`;

const tools = () => html`
  <div class="layers" role="group" aria-label="Layers">
    ${Object.entries(state.layers).map(([name, shown]) => layerSwitch(name, shown))}
    <button aria-keyshortcuts="0" @click=${fitIncident}>Fit all</button>
    <button aria-keyshortcuts="w" @click=${fitWork}>Fit work</button>
  </div>
  ${legend()}
`;

/** @param {string} name @param {boolean} shown */
function layerSwitch(name, shown) {
  const isForced = name === "Forecast" && timeAhead() !== null;
  const toggle = () => update({ layers: { ...state.layers, [name]: !shown } });
  return html`
    <label>
      <input
        type="checkbox"
        .checked=${live(shown || isForced)}
        ?disabled=${isForced}
        @change=${toggle}
      />
      ${name}
    </label>
  `;
}

/** @param {import("../data/store.js").Sketch} sketch */
const sketchBar = ({ shape, prompt, end }) => html`
  <div class="sketch-bar">
    <p role="status">${prompt}</p>
    ${
      shape === "area"
        ? html`
            <button class="primary" ?disabled=${!sketchIsWhole()} @click=${finishSketch}>
              Finish
            </button>
          `
        : nothing
    }
    <button @click=${() => end(null)}>Cancel</button>
  </div>
`;

/** @param {SubmitEvent & {target: HTMLFormElement}} event */
function find(event) {
  event.preventDefault();
  const text = String(new FormData(event.target).get("text")).trim();
  const { grid } = state;
  const vehicle = [...scene().vehicles.values()].find(
    ({ id }) => id.toLowerCase() === text.toLowerCase(),
  );
  const cell = grid?.parse(text);
  const isRowAndCol = cell && /^[\d\s,]+$/.test(text);
  const place = vehicle ?? (isRowAndCol ? grid?.centre(cell) : parsePlace(text));
  if (!place || (grid && course(grid.laid, place).metres > FARTHEST_M)) {
    return toast(`“${text}” is no vehicle, square or place near here.`, true);
  }
  event.target.reset();
  centreOn(place);
  if (state.sketch || !(vehicle || cell)) document.getElementById("map")?.focus();
  else if (vehicle) select({ vehicle: vehicle.id });
  else if (cell) select({ cell });
}
