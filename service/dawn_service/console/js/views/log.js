import { update } from "../data/store.js";
import { counted } from "../shared/format.js";
import { html } from "../shared/lit.js";
import { RUNGS } from "./glance.js";
import { entries, entry, orderWords, reportLine, squareLink, vehicleLink } from "./pieces.js";

/** @type {Record<string, {path: string, ifNone: string, show: (item: any) => unknown}>} */
const LOGS = {
  Reports: {
    path: "/reports",
    ifNone: "No team has reported yet.",
    show: (/** @type {TeamReport} */ report) =>
      entry(
        report.received_at,
        html`
          ${squareLink(report)} ${reportLine(report)}
        `,
      ),
  },
  Rejected: {
    path: "/rejects",
    ifNone: "Nothing has been rejected.",
    show: (/** @type {Reject} */ { received_at, kind, sender, reason, payload }) =>
      entry(
        received_at,
        html`
          <strong>${reason}</strong>
          <small>${kind} from ${sender}</small>
          <code>${payload}</code>
        `,
      ),
  },
  Orders: {
    path: "/orders",
    ifNone: "No order has gone out yet.",
    show: (/** @type {IssuedOrder} */ order) =>
      entry(
        order.issued_at,
        html`
          ${vehicleLink(order.vehicle)} ${orderWords(order)}
        `,
      ),
  },
  Plans: {
    path: "/plans",
    ifNone: "No plan has been made yet.",
    show: (/** @type {Plan} */ plan) =>
      entry(
        plan.created_at,
        html`
          Plan ${plan.id}: ${counted(plan.relays_needed, "relay")} for
          ${counted(plan.busy_count, "square")}
          <small>
            ${plan.optimal ? "optimal" : `at least ${plan.lower_bound}`}, by
            ${RUNGS[plan.algorithm]}
          </small>
        `,
      ),
  },
  Changes: {
    path: "/audit",
    ifNone: "No operator has changed anything yet.",
    show: (/** @type {AuditEntry} */ { at, who, action, detail }) =>
      entry(
        at,
        html`
          ${action.replace("/api/v1", "")}
          <small>${who}</small>
          <code>${detail}</code>
        `,
      ),
  },
};

let shown = "Reports";

/** @param {string} name */
function showLog(name) {
  shown = name;
  update({ tab: "Log", selection: null });
}

export const showRejects = () => showLog("Rejected");

export function log() {
  const { path, show, ifNone } = LOGS[shown];
  return html`
    <div class="actions segments" role="group" aria-label="Logs">
      ${Object.keys(LOGS).map(
        (name) => html`
          <button aria-pressed=${name === shown} @click=${() => showLog(name)}>${name}</button>
        `,
      )}
    </div>
    ${entries(path, show, ifNone)}
  `;
}
