import { lostTeams, silentSquares } from "../data/contact.js";
import { knownContours } from "../data/contours.js";
import { isStale, lossesOf, staleAfterS } from "../data/judge.js";
import { timeAhead } from "../data/past.js";
import { hasCutOff } from "../data/reach.js";
import { siteTrial } from "../data/site-trial.js";
import { draft, isSiting } from "../data/siting.js";
import { isOver, scene, state } from "../data/store.js";
import { shownChecks } from "../map/draw-contact.js";
import { forecastLayerS, showsSquares } from "../map/draw-ground.js";
import { duration, number } from "../shared/format.js";
import { html } from "../shared/lit.js";

/** @typedef {[symbol: string, meaning: string, shown?: unknown]} Entry */

/** Explains the marks that this incident has now, and no others. */
export function legend() {
  const entries = isOver() ? whenOver() : [...people(), ...relays()];
  const shown = [...(isSiting() ? siting() : []), ...entries, ...ground()].filter(
    (entry) => entry.length < 3 || entry[2],
  );
  return html`
    <ul class="legend">
      ${shown.map(
        ([symbol, meaning]) => html`
          <li>
            <i class="symbol ${symbol}"></i>
            ${meaning}
          </li>
        `,
      )}
    </ul>
  `;
}

/** @returns {Entry[]} */
const whenOver = () => [
  ["left-busy", "Busy when it closed", scene().squares.busy.size],
  ["team", "Team, last heard here", scene().teams.size],
  ["standby", "Vehicle, last heard here", scene().vehicles.size],
];

/** @returns {Entry[]} */
function siting() {
  const [hasCover, tried] = [draft.sites.length || state.masts.length, siteTrial()?.answer];
  return [
    ["hears-none", "Would hear no relay", hasCover],
    ["hears-one", "Would hear one", hasCover],
    ["hears-two", "Would hear two or more", hasCover],
    ["footprint", "Reach from the place tried", tried],
    ["obstacle", "Ridge in the way", tried?.profile?.obstacle],
    ["locked-site", "Locked site", draft.sites.some(({ isLocked }) => isLocked)],
    ["forbidden", "Forbidden to sites", draft.forbidden.length],
    ["radio-link", "A site’s link", draft.sites.length && state.gateways.length],
  ];
}

/** @returns {Entry[]} */
function people() {
  const { squares, teams, at } = scene();
  const [busy, roster] = [[...squares.busy.values()], [...teams.values()]];
  const ahead = timeAhead();
  return [
    ["dark", "Dark: no radio cover"],
    ["busy", "People here, covered"],
    ["stale", `No report for ${duration(staleAfterS())}`, busy.some((each) => isStale(each, at))],
    ["priority", "High priority", busy.some(({ priority }) => priority > 1)],
    [
      "forecast",
      ahead ? "People likely then" : `People likely in ${duration(forecastLayerS())}`,
      state.layers.Forecast || ahead,
    ],
    ["dark-team", "Team with no cover (!)", teams.size],
    ["left-busy", "Silent team was here", silentSquares().length],
    ["search-area", "Where it may be now", lostTeams().length],
    ["team", "Team", teams.size],
    ["overdue-team", "Team unheard (?)", roster.some(({ overdue }) => overdue)],
    ["destination", "Where it is going", roster.some(({ destination }) => destination)],
  ];
}

/** @returns {Entry[]} */
function relays() {
  const { layers, held, past } = state;
  const { hasElevation, plan, vehicles } = scene();
  const fleet = [...vehicles.values()];
  return [
    ["parked", "Relay on post", fleet.length],
    ["moving", "Relay on its way", fleet.length],
    ["waypoint", "Its waypoint", fleet.length],
    ["standby", "Standing by", fleet.length],
    ["bridge", "Relay that only links others", plan?.bridges.length],
    ["worst", "Most depend on this relay", lossesOf(plan).length],
    ["proposed", "Awaiting approval", held?.plan && !past],
    ["voice", "Position by voice", fleet.some((each) => each.position_source === "voice")],
    ["assumed", "Position assumed", fleet.some((each) => each.position_source === "assumed")],
    [
      "unlocated",
      "Old position: no cover",
      fleet.some((each) => !each.position_is_fresh || each.lost),
    ],
    ["absent", "Not available", fleet.some(({ available }) => !available)],
    ["pinned", "Pinned", fleet.some(({ pin }) => pin)],
    ["reach", "What a relay reaches", hasElevation && layers.Range && !past && !isSiting()],
    ["cut-off", "No link to command: no cover", layers.Range && hasCutOff() && !isSiting()],
    ["radio-link", "Link (dashed: planned)", layers.Links && plan?.links.length],
  ];
}

/** @returns {Entry[]} */
function ground() {
  const { closures, gateways, hasElevation, masts, noGo, perimeter, roads, squares } = scene();
  const contours = hasElevation && state.layers.Contours ? knownContours() : null;
  return [
    [
      "raw",
      squares.mostCi
        ? `Not searched; work left, up to ${number(Math.ceil(squares.mostCi))}`
        : "Not searched",
      showsSquares(),
    ],
    ["cleared", "Cleared", showsSquares()],
    ["heard", "Check: loud and clear", shownChecks().some(({ heard }) => heard)],
    ["not-heard", "Check: no signal", shownChecks().some(({ heard }) => !heard)],
    ["contour", `Contours, every ${contours?.interval_m} m`, contours?.lines.length],
    ["void", "No elevation", hasElevation && state.elevation?.unknown.length],
    ["gateway", "Command post", gateways.length],
    ["mast", "Mast", masts.length],
    ["no-go", "No-go area", noGo.length],
    ["closed-road", "Closed road", closures.length],
    ["perimeter", "Perimeter", perimeter],
    ["road", "Road", state.layers.Roads && roads?.features.length],
  ];
}
