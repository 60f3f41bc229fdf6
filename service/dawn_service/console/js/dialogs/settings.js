import { callersOf, headCount } from "../data/judge.js";
import { current, here, state } from "../data/store.js";
import { call } from "../shared/api.js";
import { counted, listed } from "../shared/format.js";
import { html, nothing } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { choice, field, numberField, tick } from "./fields.js";
import { saveEdited } from "./radio.js";

/** What each of the API's policies is called on screen. */
export const POLICIES = {
  anticipate: "Ahead of the teams: least time dark",
  minimum: "Fewest vehicles, moved as little as possible",
  paper: "Afresh at every change, for comparison",
};

/** Of incidents made here. The API's default is `minimum`. */
export const FIRST_POLICY = "anticipate";

const EVERYDAY = /** @type {const} */ ([
  ["range_m", "Relay range (m)", "To a responder, over flat open ground"],
  ["silence_limit_s", "Replace if silent for (s)", "A vehicle that has not been heard"],
  [
    "move_price_s",
    "Cost of moving a parked relay (s)",
    "It moves for a better signal only to save a team more time dark than this. Raise it for masts that take time to put up",
  ],
]);

const ADVANCED = /** @type {const} */ ([
  ["margin_m", "Margin held back (m)", "Off the range, for GPS error"],
  ["budget_s", "Time to plan (s)", "The solver’s budget for each plan"],
  ["work_ci_per_responder_h", "Work per responder-hour", "The CI that one person clears"],
  ["tick_s", "Time between moves (s)", "The forecast’s tick"],
  ["ci_error", "Error of work estimates", "Relative: 0.3 is 30%"],
]);

export function holdDialog() {
  const hold = !current().incident.hold;
  const consequence = hold
    ? "Plans are still made, but no order goes out until you approve it, even if responders go dark."
    : "Any orders that are waiting go out at once, and later ones need no approval.";
  openDialog({
    title: hold ? "Hold automatic dispatch?" : "Resume automatic dispatch?",
    verb: hold ? "Hold dispatch" : "Resume",
    body: () => html`
      <p>${consequence}</p>
    `,
    async submit() {
      await call("PATCH", here(), { hold });
      return hold ? "Orders now wait for approval." : "Dispatch is automatic.";
    },
  });
}

export function settingsDialog() {
  const { incident } = current();
  /** @param {typeof EVERYDAY | typeof ADVANCED} settings */
  const numbers = (settings) => html`
    <div class="columns two">
      ${settings.map(([name, label, hint]) => numberField(label, name, { value: incident[name], hint }))}
    </div>
  `;
  openDialog({
    title: "Settings",
    verb: "Save",
    body: () => html`
      ${field("Name", "name", { value: incident.name })} ${numbers(EVERYDAY)}
      ${choice("How relays are placed", "policy", Object.entries(POLICIES), incident.policy)}
      ${tick("Vehicles may park in squares not yet searched", "park_in_raw", incident.park_in_raw)}
      ${tick("Teams’ messages come by radio through the relays, not by cell or satellite", "reports_by_radio", incident.reports_by_radio)}
      <details>
        <summary>Advanced</summary>
        ${numbers(ADVANCED)}
      </details>
    `,
    async submit(dialog) {
      /** @type {[keyof Incident, unknown][]} */
      const given = [...EVERYDAY, ...ADVANCED].map(([name]) => [name, dialog.number(name)]);
      given.push(
        ["name", dialog.text("name")],
        ["policy", dialog.text("policy")],
        ["park_in_raw", Boolean(dialog.text("park_in_raw"))],
        ["reports_by_radio", Boolean(dialog.text("reports_by_radio"))],
      );
      await saveEdited(incident, given);
      return "The settings are saved.";
    },
  });
}

/** Who has not been checked out or reported finished, in words. Empty if nobody. */
function stillOut() {
  const names = [...state.teams.values()].map(({ name }) => name);
  const busy = [...state.squares.busy.values()];
  const heads = headCount(busy);
  const unaccounted = state.alerts.filter(({ kind }) => kind === "unaccounted").length;
  const callers = callersOf(state.alerts);
  return [
    callers.length && `An emergency is open: ${listed(callers, 8)}.`,
    names.length && `${counted(names.length, "team")} not checked out: ${listed(names, 8)}.`,
    busy.length &&
      `${counted(busy.length, "busy square")}${heads ? `, with ${counted(heads, "responder")}` : ""}.`,
    unaccounted && `${counted(unaccounted, "alert")} of people unaccounted for.`,
  ]
    .filter(Boolean)
    .join(" ");
}

export function closeDialog() {
  const { id, name } = current().incident;
  const out = stillOut();
  const warning = html`
    <p role="alert" class="error">
      <strong>People are still out, and will lose their relays.</strong>
      ${out}
    </p>
    <label class="option">
      <input type="checkbox" required />
      Close it even so
    </label>
  `;
  openDialog({
    title: `Close ${name}?`,
    verb: "Close the incident",
    body: () => html`
      <p>
        Every vehicle is stood down and reports are rejected. Nothing is deleted, and it can be
        reopened.
      </p>
      ${out ? warning : nothing}
    `,
    async submit() {
      history.replaceState(null, "", `/?incident=${id}`); // so that the console stays on it
      await call("POST", here("/close"));
      return "The incident is closed.";
    },
  });
}
