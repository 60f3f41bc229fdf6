import { openIncident, toast } from "../data/act.js";
import { state } from "../data/store.js";
import { call, get, messageOf, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { html } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { choice, numberField } from "./fields.js";
import { POLICIES } from "./settings.js";

/** @param {string} name @returns {[string, string]} */
const asNamed = (name) => [name, name];

export async function exerciseDialog() {
  const bundled = await get("/exercises").catch((error) => toast(messageOf(error), true));
  if (!bundled) return;
  const scenarios = bundled.scenarios.map(asNamed);
  for (const { id, name, imported } of state.incidents.toReversed()) {
    if (imported) scenarios.push([`incident:${id}`, `Rehearse on the ground of ${name} (${id})`]);
    scenarios.push([`log:${id}`, `Replay the reports of ${name} (${id})`]);
  }
  const byScenario = { optional: true, placeholder: "As in the scenario" };
  openDialog({
    title: "Start an exercise",
    verb: "Start",
    body: () => html`
      <p>Simulated teams and vehicles play in a new incident. Close that incident to stop them.</p>
      ${choice("Scenario", "scenario", scenarios, "demo")}
      <div class="columns two">
        ${numberField("Times real time", "speed", { value: 60 })}
        ${choice("Policy", "policy", [["", byScenario.placeholder], ...Object.keys(POLICIES).map(asNamed)])}
        ${numberField("Vehicles", "vehicles", byScenario)}
        ${numberField("Responders", "responders", byScenario)}
      </div>
    `,
    async submit(dialog) {
      const exercise = {
        scenario: dialog.text("scenario"),
        speed: dialog.number("speed"),
        policy: dialog.text("policy") || undefined,
        vehicles: dialog.number("vehicles"),
        responders: dialog.number("responders"),
      };
      openIncident((await call("POST", "/exercises", exercise, SLOW_TIMEOUT_MS)).incident);
      return undefined;
    },
  });
}
