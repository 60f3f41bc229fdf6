// A place that is typed as it was spoken, read by the service, and shown on the map.

import { onlyPlace, readPlaces, squareOf, streetWords } from "../data/places.js";
import { keyOf } from "../data/squares.js";
import { current, state } from "../data/store.js";
import { showReadings, showStreets } from "../map/map.js";
import { messageOf } from "../shared/api.js";
import { distance, squareName } from "../shared/format.js";
import { html, live, nothing } from "../shared/lit.js";
import { field, placeText } from "./fields.js";

/** @typedef {import("./dialog.js").Dialog} Dialog */

const TYPING_PAUSE_MS = 120;
const WAYS = "Row and column, streets, USNG, UTM or degrees";

/** The field named `place`. A dialog has at most one. */
export class PlaceInput {
  text = "";
  /** @type {PlaceReading[]} */
  readings = [];
  /** @type {Street[]} */
  streets = [];
  /** @type {PlaceReading | null} */
  chosen = null;
  isCertain = false;
  problem = "";
  /** Until then Tab passes over the choices, which may appear while the operator types on. */
  hasAsked = false;
  timer = 0;
  /** The request under way. The late answer to a second one would wipe the dialog's error. */
  pending = /** @type {Promise<void> | null} */ (null);

  /** @param {Dialog} dialog */
  constructor(dialog) {
    this.dialog = dialog;
  }

  /** @param {string} [label] @param {import("./fields.js").Extras} [extras] */
  field(label = "Position", extras = {}) {
    this.follow(this.dialog.text("place"));
    return html`
      <div class="place">
        ${field(label, "place", { ...extras, hint: extras.hint ?? WAYS })}
        <div role="status">${this.readBack()}</div>
      </div>
    `;
  }

  pickButton(words = "Pick on the map", isTabStop = true) {
    const pick = async () => {
      const prompt = "Click the place, or move the map to it and press Enter.";
      const points = await this.dialog.sketch("point", prompt);
      if (points) this.dialog.fill("place", placeText(points[0]));
    };
    return html`
      <button type="button" tabindex=${isTabStop ? nothing : -1} @click=${pick}>${words}</button>
    `;
  }

  /** The one place that is meant. Throws if there is none, or the operator has yet to choose. */
  async settled() {
    if (!this.readings.length) await this.read();
    if (this.chosen) return this.chosen;
    if (!this.readings.length && this.streets.length) {
      this.hasAsked = true;
      this.focus("place");
      throw new Error("A street is not one place. Add a cross street, or pick the spot.");
    }
    if (!this.readings.length) {
      const { problem } = this;
      this.problem = ""; // the dialog shows it
      this.focus("place");
      throw new Error(problem || "The place was changed meanwhile. Check it, and send again.");
    }
    this.hasAsked = true;
    this.focus("reading");
    const { length } = this.readings;
    if (length === 1) throw new Error(`“${this.text}” may mean this place. Choose it if so.`);
    throw new Error(`“${this.text}” could be ${length} places. Choose one.`);
  }

  end() {
    this.follow("");
  }

  /** @param {string} name */
  focus(name) {
    const input = this.dialog.element.querySelector(`[name=${name}]`);
    if (input instanceof HTMLElement) input.focus();
  }

  /** @param {string} text */
  follow(text) {
    if (text === this.text) return;
    Object.assign(this, { text, readings: [], chosen: null, problem: "", hasAsked: false });
    this.dialog.error = "";
    this.pending = null;
    this.streets = [];
    showStreets([]);
    showReadings([]);
    clearTimeout(this.timer);
    if (text) this.timer = setTimeout(() => this.read(), TYPING_PAUSE_MS);
  }

  read() {
    clearTimeout(this.timer);
    this.pending ??= this.ask();
    return this.pending;
  }

  async ask() {
    const { text } = this;
    const answer = await readPlaces(text).catch(messageOf);
    if (text !== this.text || this.readings.length) return;
    this.pending = null;
    if (typeof answer === "string") this.problem = answer;
    else Object.assign(this, { readings: answer.items, streets: answer.streets, problem: "" });
    showStreets(this.streets);
    this.choose(typeof answer === "string" ? null : onlyPlace(answer));
    this.isCertain = this.chosen !== null;
  }

  /** @param {PlaceReading | null} reading */
  choose(reading) {
    this.chosen = reading;
    showReadings(this.readings, reading);
    this.dialog.show("");
  }

  readBack() {
    if (this.problem)
      return html`
        <small>${this.problem}</small>
      `;
    if (this.isCertain) return this.readings.map(described);
    return [this.streets.length ? this.streetNote() : nothing, this.choices()];
  }

  streetNote() {
    return html`
      <p>
        ${streetWords(this.streets)} Add a cross street (“${this.streets[0].name} and …”), or
        ${this.pickButton("pick the spot", this.hasAsked)}
      </p>
    `;
  }

  choices() {
    if (!this.readings.length) return nothing;
    const options = this.readings.map(
      (reading, n) => html`
        <label class="option">
          <input
            type="radio"
            name="reading"
            tabindex=${this.hasAsked ? nothing : -1}
            .checked=${live(reading === this.chosen)}
            @input=${() => this.choose(reading)}
          />
          <b>${n + 1}</b>
          ${described(reading)}
        </label>
      `,
    );
    return html`
      <fieldset>
        <legend>${options.length > 1 ? "Which is meant?" : "Is this meant?"}</legend>
        ${options}
      </fieldset>
    `;
  }
}

/** @param {PlaceReading} reading */
function described(reading) {
  const cell = squareOf(reading);
  const now = cell && (state.squares.known.get(keyOf(cell))?.state ?? "raw");
  const isCoarse = reading.precision_m > current().incident.grid.square_m;
  return html`
    <span>
      <strong>${cell ? squareName(cell) : "▲ Outside the grid"}</strong>
      · ${reading.usng}${now ? ` · now ${now === "raw" ? "not searched" : now}` : ""}
      <br />
      <small>Read as ${reading.read_as}</small>
      ${
        isCoarse
          ? html`
              <span class="flag">Good only to ${distance(reading.precision_m)}</span>
            `
          : nothing
      }
    </span>
  `;
}

/**
 * A place, typed or picked on the map.
 * @param {Dialog} dialog
 * @param {import("./fields.js").Extras} [extras]
 */
export const placeField = ({ place }, extras) => html`
  ${place.field("Position", extras)} ${place.pickButton()}
`;

/** @param {Dialog} dialog @returns {Promise<Place>} */
export async function placeIn(dialog) {
  const { lat, lon } = await dialog.place.settled();
  return { lat, lon };
}
