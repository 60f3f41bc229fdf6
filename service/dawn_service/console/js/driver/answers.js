// The driver's buttons.

import { question, textForm } from "../phone/frame.js";
import { html, keyed, nothing } from "../shared/lit.js";
import { waypointOf } from "../shared/orders.js";

/** @typedef {import("./duty.js").Duty} Duty */

const REASONS = {
  unable: ["Road blocked", "Not safe", "Breakdown", "Radio fault"],
  relief: ["Fuel", "Rest"],
};
/** Any other reason is about the vehicle. @type {Map<string, string>} */
const CAUSES = new Map([
  ["Road blocked", "blocked"],
  ["Not safe", "unsafe"],
]);

/**
 * Drawn afresh for each new order, so that a press that began on one cannot answer the next.
 * @param {Duty} duty @param {LiveVehicle} vehicle
 */
export const answers = (duty, vehicle) =>
  keyed(
    duty.change && vehicle.order?.seq,
    duty.asking ? reasons(duty, duty.asking, vehicle.order) : buttons(duty, vehicle),
  );

/** @param {Duty} duty @param {Duty["asking"]} topic */
const ask = (duty, topic) => () => {
  duty.asking = topic;
};

/** @param {Duty} duty @param {LiveVehicle} vehicle */
function buttons(duty, vehicle) {
  const { change, confirmWithinMs, relief } = duty;
  const isAsked = Boolean(change) || confirmWithinMs !== null;
  const said = duty.unsent("state") ?? vehicle.state;
  /** @param {string} look @param {string} label @param {{state: string, relief?: boolean}} answer */
  const button = (look, label, answer) => html`
    <button
      class="tall ${look}"
      aria-pressed=${!isAsked && said === answer.state && !("relief" in answer)}
      @click=${() => duty.answer(label, answer, vehicle.order)}
    >
      ${label}
    </button>
  `;
  if (relief === "granted")
    return html`
      <div class="choices">
        ${change ? button("wide", "Understood", { state: "idle" }) : nothing}
        ${button("wide", "Ready again", { state: "idle", relief: false })}
      </div>
    `;
  const waypoint = waypointOf(vehicle);
  const arrived = confirmWithinMs === null ? "Arrived" : "Still here";
  return html`
    <div class="choices">
      ${waypoint ? [button("", "On my way", { state: "moving" }), button("", arrived, { state: "arrived" })] : button("wide", "Ready", { state: "idle" })}
      <button
        class="grave"
        aria-pressed=${!isAsked && said === "unable"}
        @click=${ask(duty, "unable")}
      >
        Unable
      </button>
      <button @click=${relief ? () => duty.askForRelief(null) : ask(duty, "relief")}>
        ${relief ? "Cancel relief" : "I need relief"}
      </button>
    </div>
  `;
}

/** @param {Duty} duty @param {"unable" | "relief"} topic @param {Order | null} shown */
function reasons(duty, topic, shown) {
  /** @param {string} reason */
  function give(reason) {
    const cause = CAUSES.get(reason);
    if (topic === "relief") duty.askForRelief(reason);
    else if (cause) duty.answer(reason, { state: "unable", cause }, shown);
    else duty.answer("Unable", { state: "unable", reason }, shown);
  }
  return question(
    topic === "relief" ? "What do you need?" : "Why are you unable?",
    html`
      ${REASONS[topic].map(
        (reason) => html`
          <button class="tall" @click=${() => give(reason)}>${reason}</button>
        `,
      )}
      ${textForm("Something else", "Send", give)}
    `,
    ask(duty, null),
  );
}
