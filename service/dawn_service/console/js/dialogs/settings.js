import { headCount } from "../data/judge.js";
import { current, here, state } from "../data/store.js";
import { call } from "../shared/api.js";
import { counted, listed } from "../shared/format.js";
import { html, nothing } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { field, numberField, tick } from "./fields.js";
import { saveEdited } from "./radio.js";

export const POLICIES = {
  anticipate:
    "Covers busy squares, and sends spares to those that soon will be. The least dark time.",
  minimum: "The fewest vehicles, moving as few as it can.",
  paper: "A fresh minimum cover at every change. A baseline for comparison.",
};

/** Of incidents made here. The API's default is `minimum`. */
export const FIRST_POLICY = "anticipate";

const NUMBERS = /** @type {const} */ ([
  ["range_m", "Relay range (m)"],
  ["margin_m", "Margin held back (m)"],
  ["silence_limit_s", "Replace if silent for (s)"],
  ["budget_s", "Solver’s budget (s)"],
  ["work_ci_per_responder_h", "CI per responder-hour"],
  ["tick_s", "Teams move on every (s)"],
  ["ci_error", "Relative error of CI"],
]);

export function policyDialog() {
  const { policy } = current().incident;
  openDialog({
    title: "Policy",
    verb: "Switch policy",
    body: () =>
      Object.entries(POLICIES).map(
        ([name, meaning]) => html`
          <label class="option">
            <input type="radio" name="policy" value=${name} ?checked=${name === policy} />
            <span>
              <strong>${name}</strong>
              <br />
              <small>${meaning}</small>
            </span>
          </label>
        `,
      ),
    async submit(dialog) {
      await call("PATCH", here(), { policy: dialog.text("policy") });
      return `The policy is ${dialog.text("policy")}.`;
    },
  });
}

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
  openDialog({
    title: "Settings",
    verb: "Save",
    body: () => html`
      ${field("Name", "name", { value: incident.name })}
      <div class="columns two">
        ${NUMBERS.map(([name, label]) => numberField(label, name, { value: incident[name] }))}
      </div>
      ${tick("Vehicles may park in squares not yet entered", "park_in_raw", incident.park_in_raw)}
    `,
    async submit(dialog) {
      /** @type {[keyof Incident, unknown][]} */
      const given = NUMBERS.map(([name]) => [name, dialog.number(name)]);
      given.push(
        ["name", dialog.text("name")],
        ["park_in_raw", Boolean(dialog.text("park_in_raw"))],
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
  return [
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
        Every vehicle is stood by and reports are rejected. Nothing is deleted, and it can be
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
