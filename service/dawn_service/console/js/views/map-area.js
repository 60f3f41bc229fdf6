import { toast } from "../data/act.js";
import { timeAhead } from "../data/past.js";
import { NO_PLACES, readFullPlace, readPlaces, squareOf } from "../data/places.js";
import { scene, shownBackground, state, update, vehicleName } from "../data/store.js";
import { isPlaced, teamsCalled, teamsMatching } from "../data/teams.js";
import { openDialog } from "../dialogs/dialog.js";
import { centreOn, fitIncident, fitWork, isDrawable, select, showStreets } from "../map/map.js";
import { finishSketch, sketchIsWhole } from "../map/sketch.js";
import { hasStatus, messageOf } from "../shared/api.js";
import { html, live, nothing } from "../shared/lit.js";
import { legend } from "./legend.js";
import { mapNotes } from "./map-notes.js";
import { showTeamsMatching } from "./teams.js";

// As in the style sheet: from here up, the tools have a column beside the map.
const wide = matchMedia("(min-width: 1200px)");

export const mapArea = () => html`
  <div class="map-area ${state.sketch ? "sketching" : ""}">
    ${state.sketch ? sketchBar(state.sketch) : nothing} ${mapNotes()}
    <div class="map-tools">
      <form role="search" @submit=${find}>
        <input
          id="find"
          name="text"
          type="search"
          autocomplete="off"
          aria-label="Find on the map"
          placeholder="Team, street, place"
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
    ${credit()}
  </div>
`;

function credit() {
  const words = shownBackground()?.credit;
  if (!words) return nothing;
  return html`
    <p class="map-credit">${words}</p>
  `;
}

const tools = () => html`
  <div class="fits">
    <button aria-keyshortcuts="0" title="Show the whole incident" @click=${fitIncident}>
      Fit all
    </button>
    <button aria-keyshortcuts="w" title="Show where people are" @click=${fitWork}>Fit work</button>
  </div>
  <details class="key" ?open=${wide.matches} @toggle=${() => update()}>
    <summary>Legend</summary>
    <div>
      <div class="layers" role="group" aria-label="Layers">
        ${Object.entries(state.layers).map(([name, shown]) => layerSwitch(name, shown))}
      </div>
      ${legend()}
    </div>
  </details>
`;

/** @param {string} name @param {boolean} shown */
function layerSwitch(name, shown) {
  const { hasElevation, plan } = scene();
  if (["Hills", "Contours"].includes(name) && !hasElevation) return nothing;
  if (name === "Background" && !state.background) return nothing;
  if (name === "Links" && !plan?.links.length) return nothing;
  if (name === "Checks" && !state.learned?.checks.length) return nothing;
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
      shape === "area" || shape === "line"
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
async function find(event) {
  event.preventDefault();
  const form = event.target;
  const text = String(new FormData(form).get("text")).trim();
  showStreets([]);
  if (!text) return;
  try {
    if (findByName(text) || (await findPlace(text)) || findByPartOfName(text)) form.reset();
    else toast(`“${text}” is no team, vehicle, street or place near here.`, true);
  } catch (error) {
    toast(`Cannot search: ${messageOf(error)}`, true);
  }
}

/** @param {string} text */
function findByName(text) {
  const vehicle = [...scene().vehicles.values()].find(({ id }) =>
    [id, vehicleName(id)].some((name) => name.toLowerCase() === text.toLowerCase()),
  );
  const teams = teamsCalled(text);
  if (vehicle && !teams.some(({ name }) => name === text)) goTo(vehicle, { vehicle: vehicle.id });
  else if (teams.length) showTeams(teams, text);
  return Boolean(vehicle || teams.length);
}

/** @param {string} text */
function findByPartOfName(text) {
  const teams = teamsMatching(text);
  if (teams.length) showTeams(teams, text);
  return teams.length > 0;
}

/** @param {Team[]} teams @param {string} text */
function showTeams([team, ...others], text) {
  if (others.length) showTeamsMatching(text);
  else goTo(isPlaced(team) ? team : null, { team: team.id });
}

/** @param {string} text */
async function findPlace(text) {
  if (!state.incident || state.sketch?.shape === "box") return findCorner(text);
  const { items, streets, is_guess } = await readPlaces(text).catch((error) => {
    if (hasStatus(error, 422)) return NO_PLACES;
    throw error;
  });
  // "Gol" is sooner team Golf than Golden Road.
  if (is_guess && findByPartOfName(text)) return true;
  if (streets.length) showStreets(streets);
  else if (!items.some(isDrawable)) return false;
  else if (items.length === 1 && !is_guess) goToReading(items[0]);
  else askWhich(text);
  return true;
}

/** @param {string} text */
async function findCorner(text) {
  const corner = await readFullPlace(text).catch((error) => {
    if (!hasStatus(error, 422)) throw error;
  });
  if (!corner || !isDrawable(corner)) return false;
  goTo(corner, null);
  return true;
}

/** @param {string} text */
function askWhich(text) {
  const asking = openDialog({
    title: "Find a place",
    verb: "Go there",
    body: ({ place }) => place.field("Place"),
    async submit({ place }) {
      goToReading(await place.settled());
      return undefined;
    },
  });
  asking.fill("place", text);
}

/** @param {PlaceReading} reading */
function goToReading(reading) {
  const cell = squareOf(reading);
  goTo(reading, cell && { cell });
}

/** @param {Place | null} place @param {import("../data/store.js").Selection | null} selection */
function goTo(place, selection) {
  if (place && isDrawable(place)) centreOn(place);
  if (selection && !state.sketch) select(selection);
  else document.getElementById("map")?.focus();
}
