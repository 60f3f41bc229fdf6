// The roster: keeping it in order, finding teams by name, and giving new ones an id.

import { compareNames } from "../shared/format.js";
import { slugOf } from "../shared/ids.js";
import { scene, state } from "./store.js";

/** Who a voice report is from when it names no team. */
export const NO_TEAM = "voice";

/** @param {Team[]} teams */
export const rosterOf = (teams) =>
  new Map(teams.toSorted((a, b) => compareNames(a.name, b.name)).map((team) => [team.id, team]));

/**
 * Sorts again only when a name changes, since thousands of teams may be moving.
 * @param {LiveTeam[]} changed
 */
export function putTeams(changed) {
  const isInOrder = changed.every(({ id, name }) => state.teams.get(id)?.name === name);
  for (const team of changed) {
    if (team.checked_out) state.teams.delete(team.id);
    else state.teams.set(team.id, team);
  }
  if (!isInOrder) state.teams = rosterOf([...state.teams.values()]);
}

/** @param {Team} team @returns {team is Team & Place} */
export const isPlaced = (team) => team.lat !== null && team.lon !== null;

/**
 * A sender that is not on the roster goes by its id.
 * @param {string} id
 */
export const teamName = (id) => scene().teams.get(id)?.name ?? id;

/**
 * Names that sound alike on a radio are the same: "Comm 1", "comm-1" and "COMM1", but not "Comm 1-1"
 * and "Comm 11".
 * @param {string} name
 */
const folded = (name) =>
  name
    .normalize("NFKC")
    .toLowerCase()
    .replaceAll(/(?<=\d)[\s_-]+(?=\d)/g, ".")
    .replaceAll(/[\s_-]/g, "");

/** @param {string} text */
export function teamsMatching(text) {
  const [part, teams] = [folded(text), [...scene().teams.values()]];
  if (!part) return teams;
  return teams.filter(({ id, name }) => folded(name).includes(part) || folded(id).includes(part));
}

/**
 * More than one only if the roster has namesakes, which their exact name or id tells apart.
 * @param {string} text
 */
export function teamsCalled(text) {
  const [teams, whole] = [text ? teamsMatching(text) : [], folded(text)];
  const matches = [
    teams.filter(({ name }) => name === text),
    teams.filter(({ id }) => id === text),
    teams.filter(({ name }) => folded(name) === whole),
  ];
  return matches.find(({ length }) => length) ?? [];
}

/**
 * The same name gives the same id, so that two operators who hear one new team add it once.
 * @param {string} name
 */
export function newTeamId(name) {
  const base = slugOf(name, "team");
  let id = base;
  for (let n = 2; state.teams.has(id) || id === NO_TEAM; n++) id = `${base}_${n}`;
  return id;
}

/** @param {string} id */
export const trackPath = (id) => `/teams/${id}/track?limit=200`;
