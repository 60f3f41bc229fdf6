// Whether a team is in contact, and how likely it is to be heard. Every view takes it from here.

import { isOver, scene } from "./store.js";
import { isPlaced } from "./teams.js";

/** @type {[least: number, words: string][]} */
const CHANCES = [
  [0.9, "Very likely"],
  [0.7, "Likely"],
  [0.4, "About even"],
  [0.15, "Unlikely"],
  [0, "Very unlikely"],
];

/** @param {Team} team */
export const isLost = (team) => team.contact === "lost" && !isOver();

/** Lost, silent for too long, or never placed. @param {Team} team */
export const isUnheard = (team) => isLost(team) || Boolean(team.overdue) || !isPlaced(team);

/**
 * What is heard counts for more than the model. A team of the past has only `dark`.
 * @param {Team} team
 */
export const lacksCover = (team) => Boolean(team.dark) && team.contact !== "covered";

/** Heard by radio where the model gives no cover. @param {Team} team */
export const isWeak = (team) => Boolean(team.weak) && !isOver();

export const weakTeams = () => [...scene().teams.values()].filter(isWeak);

export const lostTeams = () => [...scene().teams.values()].filter(isLost);

/** Those of lost and overdue teams, which the model may cover, though nobody is heard there. */
export const silentSquares = () =>
  [...scene().teams.values()]
    .filter((team) => isLost(team) || team.overdue)
    .flatMap(({ squares }) => squares.map(([row, col]) => ({ row, col })));

export const lostRelays = () =>
  isOver() ? [] : [...scene().vehicles.values()].filter(({ lost }) => lost);

/**
 * No event tells of its growth.
 * @param {SearchArea} area
 * @param {number} at
 */
export const searchRadiusM = (area, at) =>
  area.radius_m + (area.growth_m_s * Math.max(0, at - Date.parse(area.at))) / 1000;

/** Below "Likely", as `chanceWords` rounds it. @param {number | null} [chance] */
export const isPoorChance = (chance) => typeof chance === "number" && Math.round(chance * 10) < 7;

/**
 * In tenths, since the estimate is no finer, and never as a certainty.
 * @param {number} chance
 */
export function chanceWords(chance) {
  const tenths = Math.round(chance * 10);
  const [, words] = CHANCES.find(([least]) => tenths / 10 >= least) ?? [];
  if (tenths < 1) return `${words}: under 1 call in 10`;
  if (tenths > 9) return `${words}: over 9 calls in 10`;
  return `${words}: about ${tenths} ${tenths === 1 ? "call" : "calls"} in 10`;
}
