// The incident's radio settings, and the radio of one vehicle, mast or gateway.

import { current, here } from "../data/store.js";
import { call } from "../shared/api.js";
import { html } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { numberField, tick } from "./fields.js";

const SETTINGS = /** @type {const} */ ([
  ["range_m", "Relay range (m)", "To a responder, over flat open ground"],
  ["link_range_m", "Link range (m)", "Relay to relay. Empty: they always link"],
  ["frequency_mhz", "Frequency (MHz)", ""],
  ["fade_margin_db", "Fade margin (dB)", "Held back from the loss at that range"],
  ["antenna_m", "Relay’s antenna (m)", "Above the ground"],
  ["handheld_m", "Responder’s antenna (m)", "Above the ground"],
  ["reach_factor", "Hilltop reach (× range)", "1 to 3: the most that a good site gains"],
]);

export function radioSettingsDialog() {
  const { incident } = current();
  openDialog({
    title: "Radio settings",
    verb: "Save",
    body: () => html`
      <p>All but the two ranges matter only with elevation.</p>
      <div class="columns two">
        ${SETTINGS.map(([name, label, hint]) => numberField(label, name, { value: incident[name] ?? undefined, hint, optional: name === "link_range_m" }))}
      </div>
      ${tick("Second cover: spare vehicles double the others", "backup", incident.backup)}
    `,
    async submit(dialog) {
      /** @type {[keyof Incident, unknown][]} */
      const given = SETTINGS.map(([name]) => [name, dialog.number(name) ?? null]);
      given.push(["backup", Boolean(dialog.text("backup"))]);
      await saveEdited(incident, given);
      return "The radio settings are saved.";
    },
  });
}

/**
 * Only what was edited, so as not to undo another operator's change.
 * @param {Incident} before
 * @param {[keyof Incident, unknown][]} given
 */
export const saveEdited = (before, given) =>
  call(
    "PATCH",
    here(),
    Object.fromEntries(given.filter(([name, value]) => value !== before[name])),
  );

/** @typedef {{antenna_m?: number | null, link_range_m?: number | null, uplink?: boolean}} Radio */

/** @param {Radio} [radio] */
export function antennaFields(radio = {}) {
  const { incident } = current();
  /** @param {string} label @param {"antenna_m" | "link_range_m"} name */
  const own = (label, name) =>
    numberField(label, name, {
      value: radio[name] ?? undefined,
      placeholder: incident[name] ? `${incident[name]}, the incident’s` : "Any",
      optional: true,
    });
  return html`
    <div class="columns two">
      ${own("Antenna (m)", "antenna_m")} ${own("Link range (m)", "link_range_m")}
    </div>
  `;
}

/** @param {Radio} [radio] */
export const radioFields = (radio = {}) => html`
  ${antennaFields(radio)}
  ${tick("Uplink: it has its own way to command", "uplink", Boolean(radio.uplink))}
`;

/** @param {import("./dialog.js").Dialog} dialog */
export const antennaIn = (dialog) => ({
  antenna_m: dialog.number("antenna_m") ?? null,
  link_range_m: dialog.number("link_range_m") ?? null,
});

/** @param {import("./dialog.js").Dialog} dialog */
export const radioIn = (dialog) => ({
  ...antennaIn(dialog),
  uplink: Boolean(dialog.text("uplink")),
});
