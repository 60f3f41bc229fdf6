import { lossesOf, staleAfterS } from "../data/judge.js";
import { timeAhead } from "../data/past.js";
import { scene, state } from "../data/store.js";
import { forecastLayerS } from "../map/draw-ground.js";
import { duration, number } from "../shared/format.js";
import { html } from "../shared/lit.js";

const startsOpen = matchMedia("(min-width: 900px)").matches;

export function legend() {
  const { layers, held, past } = state;
  const { gateways, hasElevation, masts, noGo, plan, perimeter, roads, squares, teams, vehicles } =
    scene();
  /** @type {[symbol: string, meaning: string, shown?: unknown][]} */
  const entries = [
    ["dark", "Dark: no radio cover"],
    ["busy", "Busy and covered"],
    ["stale", `No report for ${duration(staleAfterS())}`],
    ["priority", "High priority", [...squares.busy.values()].some(({ priority }) => priority > 1)],
    ["raw", squares.mostCi ? `Raw, CI 0 to ${number(Math.ceil(squares.mostCi))}` : "Raw"],
    ["cleared", "Cleared"],
    [
      "forecast",
      timeAhead() ? "Likely busy then" : `Likely busy in ${duration(forecastLayerS())}`,
      layers.Forecast || timeAhead(),
    ],
    ["team", "Team (! dark, ? overdue)", teams.size],
    ["destination", "Its destination", [...teams.values()].some((team) => team.destination)],
    ["parked", "Relay on post"],
    ["bridge", "Bridge: only carries links", plan?.bridges.length],
    ["worst", "Worst to lose", lossesOf(plan).length],
    ["reach", "What a relay reaches", hasElevation && layers.Range && !past],
    ["void", "No elevation", hasElevation && state.elevation?.unknown.length],
    ["gateway", "Gateway", gateways.length],
    ["radio-link", "Link (dashed: planned)", layers.Links && plan?.links.length],
    ["moving", "Relay on its way"],
    ["waypoint", "Its waypoint"],
    ["proposed", "Awaiting approval", held?.plan && !past],
    ["standby", "Standing by"],
    ["voice", "Position by voice"],
    ["assumed", "Position assumed"],
    ["unlocated", "Position stale: no cover"],
    ["absent", "Not available"],
    ["pinned", "Pinned", [...vehicles.values()].some(({ pin }) => pin)],
    ["mast", "Mast", masts.length],
    ["no-go", "No-go area", noGo.length],
    ["closed-road", "Closed road", scene().closures.length],
    ["perimeter", "Perimeter", perimeter],
    ["road", "Road", layers.Roads && roads?.features.length],
  ];
  const shown = entries.filter((entry) => entry.length < 3 || entry[2]);
  return html`
    <details class="legend" ?open=${startsOpen}>
      <summary>Legend</summary>
      <ul>
        ${shown.map(
          ([symbol, meaning]) => html`
            <li>
              <i class="symbol ${symbol}"></i>
              ${meaning}
            </li>
          `,
        )}
      </ul>
    </details>
  `;
}
