import { scene, state, update } from "../data/store.js";
import { html, keyed } from "../shared/lit.js";
import { alertCount, alerts } from "./alerts.js";
import { fleet } from "./fleet.js";
import { ground } from "./ground.js";
import { log } from "./log.js";
import { empty } from "./pieces.js";
import { siting } from "./siting/tab.js";
import { squareDetail } from "./square-detail.js";
import { teamDetail } from "./team-detail.js";
import { teams } from "./teams.js";
import { vehicleDetail } from "./vehicle-detail.js";

/** @type {Record<string, {body: () => unknown, count?: () => number}>} */
const TABS = {
  Alerts: { body: alerts, count: alertCount },
  Teams: { body: teams, count: () => scene().teams.size },
  Fleet: { body: fleet, count: () => scene().vehicles.size },
  Log: { body: log },
  Ground: { body: ground },
  Sites: { body: siting },
};

/** @param {string} tab */
export function showTab(tab) {
  update({ tab, selection: null });
  document.getElementById(`tab-${tab}`)?.focus();
}

export function panel() {
  const { tab, selection } = state;
  const body = html`
    <div class="panel-body" role="tabpanel" tabindex="0" aria-labelledby="tab-${tab}">
      ${state.loaded ? content() : empty("Loading…")}
    </div>
  `;
  return html`
    <div role="tablist" aria-label="Panels" @keydown=${stepThroughTabs}>
      ${Object.keys(TABS).map(tabButton)}
    </div>
    ${keyed(JSON.stringify([tab, selection]), body)}
  `;
}

function content() {
  const { tab, selection } = state;
  if (!selection) return TABS[tab].body();
  const { cell, vehicle, team } = selection;
  return html`
    <section id="detail" tabindex="-1" aria-label="Details">
      <button class="close" aria-label="Close the details" @click=${() => showTab(tab)}>✕</button>
      ${cell && squareDetail(cell)} ${vehicle && vehicleDetail(vehicle)} ${team && teamDetail(team)}
    </section>
  `;
}

/** @param {string} name */
const tabButton = (name) => html`
  <button
    id="tab-${name}"
    role="tab"
    aria-selected=${name === state.tab}
    tabindex=${name === state.tab ? 0 : -1}
    @click=${() => showTab(name)}
  >
    ${name}
    <span class="count">${TABS[name].count?.() || ""}</span>
  </button>
`;

/** @param {KeyboardEvent} event */
function stepThroughTabs({ key }) {
  const names = Object.keys(TABS);
  const step = { ArrowLeft: names.length - 1, ArrowRight: 1 }[key];
  if (step) showTab(names[(names.indexOf(state.tab) + step) % names.length]);
}
