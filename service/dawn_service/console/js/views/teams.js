import { isLost, isPoorChance, isUnheard, isWeak, lacksCover } from "../data/contact.js";
import { readLog } from "../data/log-reader.js";
import { isLinked, isOver, mayChange, scene, state, update } from "../data/store.js";
import { isPlaced, teamsMatching } from "../data/teams.js";
import { rosterDialog, teamDialog } from "../dialogs/team.js";
import { age, duration, number } from "../shared/format.js";
import { html, live, nothing, repeat } from "../shared/lit.js";
import { ago, alarm, empty, flag, teamLink } from "./pieces.js";

const MOST_ROWS = 100;

/** @type {Record<string, (team: Team) => unknown>} */
const FILTERS = {
  All: () => true,
  Lost: isLost,
  Dark: lacksCover,
  Unheard: isUnheard,
  "Off grid": (team) => team.off_grid,
};

const shown = { filter: "All", text: "" };

/** @param {Partial<typeof shown>} change */
function narrow(change) {
  Object.assign(shown, change);
  update();
}

/** @param {string} text */
export function showTeamsMatching(text) {
  Object.assign(shown, { filter: "All", text });
  update({ tab: "Teams", selection: null });
}

export const teams = () => html`
  <fieldset class="actions" ?disabled=${!mayChange()}>
    <button @click=${teamDialog}>Add a team</button>
    <button @click=${rosterDialog}>Add a list</button>
  </fieldset>
  ${scene().teams.size ? roster() : empty("No team is on the roster. A voice report that names one adds it. Access takes a pasted list, and prints a code for each phone.")}
`;

// Always by name, and filtered for trouble: rows that jumped about could not be clicked.
function roster() {
  const matching = teamsMatching(shown.text);
  const listed = matching.filter(FILTERS[isOver() ? "All" : shown.filter]);
  const unlisted = listed.length - MOST_ROWS;
  return html`
    <input
      type="search"
      aria-label="Search the teams"
      placeholder="Search by name"
      .value=${live(shown.text)}
      @input=${(/** @type {{target: HTMLInputElement}} */ { target }) => narrow({ text: target.value })}
    />
    <div class="actions segments" role="group" aria-label="Teams to list" ?hidden=${isOver()}>
      ${Object.entries(FILTERS).map(
        ([filter, holds]) => html`
          <button aria-pressed=${filter === shown.filter} @click=${() => narrow({ filter })}>
            ${filter} ${number(matching.filter(holds).length)}
          </button>
        `,
      )}
    </div>
    ${listed.length ? table(listed.slice(0, MOST_ROWS)) : empty("No team matches.")}
    ${unlisted > 0 ? empty(`And ${number(unlisted)} more. Search to find one.`) : nothing}
  `;
}

/** @param {Team[]} listed */
const table = (listed) => html`
  <table class="listing teams" aria-label="Teams">
    <thead>
      <tr>
        <th>Team</th>
        <th>Radio</th>
        <th>Heard</th>
        <th>Dark time</th>
      </tr>
    </thead>
    <tbody>${repeat(listed, ({ id }) => id, row)}</tbody>
  </table>
`;

/** @param {Team} team */
const row = (team) => html`
  <tr>
    <th scope="row">
      ${teamLink(team.id)}
      <small title="Responders">(${team.responders ?? "?"})</small>
    </th>
    <td>${teamCover(team)}</td>
    <td>${lastHeard(team)}</td>
    <td>${darkTime(team)}</td>
  </tr>
`;

/** @param {Team} team */
export function teamCover(team) {
  if (isOver()) return "Not watched";
  if (isLost(team)) return alarm("Lost contact");
  if (!isPlaced(team)) return flag("No position");
  if (team.off_grid) return alarm("Off grid");
  const since = team.dark_since ? ` ${age(team.dark_since, scene().at)}` : "";
  if (lacksCover(team)) return alarm(`Dark${since}`);
  if (team.contact === "unknown" || team.overdue) return flag("Unknown");
  if (!isLinked()) return "Was covered";
  if (isWeak(team)) return flag("Weak");
  return isPoorChance(chanceOf(team)) ? flag("Barely covered") : "Covered";
}

/**
 * Events do not carry it, and a large roster is too dear to read again and again.
 * @param {Team} team
 * @returns {number | null | undefined}
 */
export function chanceOf({ id }) {
  if (state.past) return null;
  if (scene().teams.size <= MOST_ROWS) {
    const { items, error } = readLog("/teams");
    return error ? null : items?.find((team) => team.id === id)?.chance;
  }
  if (state.selection?.team !== id) return null;
  const { answer, error } = readLog(`/teams/${id}`);
  return error ? null : answer?.chance;
}

/** @param {Team} team */
export const lastHeard = ({ heard_at, overdue }) => html`
  ${heard_at ? ago(heard_at) : state.past ? "" : "Never"} ${flag(overdue && "Unheard")}
`;

/**
 * The spells that are over, and the one that is running.
 * @param {Team} team
 */
export function darkTime({ dark_before_s, dark_since }) {
  if (dark_before_s === undefined) return "";
  const runningS = dark_since ? Math.max(1, (scene().at - Date.parse(dark_since)) / 1000) : 0;
  return dark_before_s + runningS < 1 ? "None" : duration(dark_before_s + runningS);
}
