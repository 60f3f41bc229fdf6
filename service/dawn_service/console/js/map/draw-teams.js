// Teams: where they are, where the chosen one has been, and their names.

import { isLost, isWeak } from "../data/contact.js";
import { readLog } from "../data/log-reader.js";
import { scene, state } from "../data/store.js";
import { isPlaced, trackPath } from "../data/teams.js";
import { isDark, isOverdue } from "./alarms.js";
import { palette } from "./palette.js";

/**
 * @typedef {import("./pen.js").Pen} Pen
 * @typedef {import("./pen.js").Point} Point
 * @typedef {import("./view.js").GridView} GridView
 * @typedef {{centre: Point, teams: Team[]}} Group Teams too close to draw apart, worst first.
 *
 * @typedef {object} Tag A box on the map that can be clicked.
 * @property {Point} at
 * @property {number} width
 * @property {number} height
 * @property {import("../data/store.js").Selection[]} choices
 * @property {boolean} [isPointer] What it names is out of sight.
 */

const GROUP_PIXELS = 8;
const MOST_TAGS = 60;
const MOST_LETTERS = 20;
export const TAG = { height: 16, padding: 10, gaps: [14, 32, 50] };

/** @param {Team} team */
const isChosen = (team) => team.id === state.selection?.team;

/** @param {Team} team */
const urgency = (team) => (isDark(team) ? 2 : Number(isOverdue(team)));

/** @param {Group} group */
function colourOf({ teams }) {
  const { team, warn, dark } = palette();
  return [team, warn, dark][Math.max(...teams.map(urgency))];
}

/**
 * The teams on the screen, in the order in which they get room for a name. Dark teams are grouped
 * with no others.
 * @param {GridView} view
 */
export function teamGroups(view) {
  const ranked = [...scene().teams.values()]
    .filter(isPlaced)
    .sort((a, b) => Number(isChosen(b)) - Number(isChosen(a)) || urgency(b) - urgency(a));
  /** @type {Map<number, Group>} */
  const groups = new Map();
  for (const team of ranked) {
    const centre = view.point(team);
    if (!view.shows(centre, 0)) continue;
    const spot =
      Math.floor(centre.y / GROUP_PIXELS) * view.size.x + Math.floor(centre.x / GROUP_PIXELS);
    const key = 2 * spot + Number(isDark(team));
    const group = groups.get(key) ?? { centre, teams: [] };
    group.teams.push(team);
    groups.set(key, group);
  }
  return [...groups.values()];
}

/** @param {Pen} pen @param {GridView} view */
export function drawTeamJourneys(pen, view) {
  const { team: colour, surface, focus } = palette();
  const { teams, at } = scene();
  for (const team of teams.values()) {
    if (!team.destination) continue;
    const end = view.point(team.destination);
    if (isPlaced(team)) pen.line([view.point(team), end]).stroke(colour, 2, 0.9, [2, 4]);
    pen.square(end, 7).fill(surface).stroke(colour, 2);
  }
  if (!state.selection?.team) return;
  for (const device of teams.get(state.selection.team)?.devices ?? []) {
    pen.circle(view.point(device), 7).stroke(surface, 4).stroke(focus, 2);
  }
  /** @type {TeamFix[]} */
  const fixes = readLog(trackPath(state.selection.team)).items ?? [];
  const passed = fixes.filter((fix) => !state.past || Date.parse(fix.at) <= at);
  const points = passed.map((fix) => view.point(fix));
  pen.line(points).stroke(surface, 5, 0.8).stroke(focus, 2.5);
  for (const point of points) pen.circle(point, 2.5).fill(focus);
}

/**
 * @param {Pen} pen
 * @param {GridView} view
 * @param {Group[]} groups
 * @param {import("./labels.js").Labels} labels
 */
export function drawTeams(pen, view, groups, labels) {
  const { surface, focus } = palette();
  const side = Math.min(8, 3 + view.side / 4);
  for (const group of groups) {
    const { centre, teams } = group;
    if (isChosen(teams[0])) pen.circle(centre, 14).stroke(surface, 6).stroke(focus, 3);
    // A head count or a relay that is already there marks the spot, and must stay readable.
    if (isDark(teams[0]) || !labels.isFree(centre, 3, 3)) continue;
    pen.squares([centre], side + 3, surface);
    pen.squares([centre], side, colourOf(group));
  }
  for (const { centre } of groups) labels.take(centre, side);
}

/**
 * Returns the tags that found room.
 * @param {Pen} pen
 * @param {Group[]} groups
 * @param {import("./labels.js").Labels} labels
 * @returns {Tag[]}
 */
export function drawTeamNames(pen, groups, labels) {
  const { surface, dark } = palette();
  const tags = [];
  pen.font(11, 700);
  for (const group of groups.slice(0, MOST_TAGS)) {
    const { centre, teams } = group;
    if (!state.layers.Names && !isChosen(teams[0]) && !isDark(teams[0])) break;
    const words = tagOf(teams);
    const width = pen.context.measureText(words).width + TAG.padding;
    const above = isChosen(teams[0]) ? { x: centre.x, y: centre.y - 26 } : null;
    const at = labels.place(centre, width + 2, TAG.height + 2, TAG.gaps) ?? above;
    if (!at) continue;
    const colour = colourOf(group);
    const share = 8 / Math.hypot(at.x - centre.x, at.y - centre.y);
    const start = {
      x: centre.x + (at.x - centre.x) * share,
      y: centre.y + (at.y - centre.y) * share,
    };
    pen.line([start, at]).stroke(surface, 3.5).stroke(colour, 1.5);
    const choices = teams
      .map(({ id }) => id)
      .sort()
      .map((team) => ({ team }));
    tags.push({ choices, words, width, height: TAG.height, at, colour });
  }
  for (const { words, width, at, colour } of tags.reverse()) {
    pen.pill(at, width, TAG.height).stroke(surface, 2).fill(colour);
    pen.text(words, at, colour === dark ? "#fff" : surface);
  }
  return tags;
}

/** @param {Team} team */
function noteOn(team) {
  if (isLost(team)) return " (lost)";
  return isWeak(team) ? " (weak)" : "";
}

/** @param {Team[]} teams */
export function tagOf(teams, most = 3) {
  const names = teams.slice(0, teams.length > most ? 1 : most).map((team) => {
    const letters = [...team.name];
    const name =
      letters.length > MOST_LETTERS ? `${letters.slice(0, MOST_LETTERS - 1).join("")}…` : team.name;
    return `${["", "? ", "! "][urgency(team)]}${name}${noteOn(team)}`;
  });
  return names.join(", ") + (teams.length > names.length ? ` +${teams.length - names.length}` : "");
}
