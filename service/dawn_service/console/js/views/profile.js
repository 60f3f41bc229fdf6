// The ground between a dark place and its nearest relay, seen from the side.

import { chosenProfile } from "../data/profile.js";
import { distance, number } from "../shared/format.js";
import { html, nothing } from "../shared/lit.js";
import { empty } from "./pieces.js";

const [WIDTH, HEIGHT] = [350, 130];
const PLOT = { left: 6, right: WIDTH - 6, top: 20, bottom: HEIGHT - 26, floor: HEIGHT - 16 };
// Less than this would make mountains of ditches.
const LEAST_RELIEF_M = 20;

export function profile() {
  const reading = chosenProfile();
  if (!reading) return nothing;
  if (!reading.profile) return empty(reading.error ? `No profile: ${reading.error}` : "Loading…");
  const found = reading.profile;
  return profileFigure(
    found,
    [found.from.id, "Here"],
    `${nearestWords(found)} ${pathWords(found)}`,
  );
}

/**
 * @param {Profile | SiteProfile} path
 * @param {string[]} names Of its two ends.
 * @param {string} caption
 */
export const profileFigure = (path, names, caption) => html`
  <figure class="profile" aria-label="Profile of the ground">
    ${chart(path, names)}
    <figcaption>${caption}</figcaption>
  </figure>
`;

/** @param {Profile} profile */
const nearestWords = (profile) =>
  `The nearest relay, ${profile.from.id}, is ${awayWords(profile)}.`;

/** @param {Profile | SiteProfile} path */
export function awayWords({ distances_m, reach_m }) {
  const lengthM = distances_m.at(-1) ?? 0;
  const beyond = lengthM > reach_m ? `, beyond its reach of ${distance(reach_m)}` : "";
  return `${distance(lengthM)} away${beyond}`;
}

/** @param {Profile | SiteProfile} path */
export function pathWords({ obstacle, loss_db, allowed_db }) {
  if (loss_db === null) return "Elevation is missing on the way, so the signal is unknown.";
  const ridge = obstacle ? `A ridge is in the way, ${distance(obstacle.distance_m)} from it.` : "";
  return `${ridge} The path loses ${number(loss_db)} dB, and ${number(allowed_db)} dB is allowed.`;
}

/** @param {Profile | SiteProfile} path @param {string[]} names */
function chart({ distances_m, heights_m, antenna_m, handheld_m, obstacle }, [near, far]) {
  const known = heights_m.filter((height) => height !== null);
  if (!known.length) return nothing;
  const [lengthM, lowM] = [distances_m.at(-1) || 1, Math.min(...known)];
  const ends = [
    { atM: 0, groundM: heights_m[0], aboveM: antenna_m },
    { atM: lengthM, groundM: heights_m.at(-1) ?? null, aboveM: handheld_m },
  ].flatMap(({ atM, groundM, aboveM }) =>
    groundM === null ? [] : [{ atM, groundM, topM: groundM + aboveM }],
  );
  const highM = Math.max(lowM + LEAST_RELIEF_M, ...known, ...ends.map(({ topM }) => topM));
  /** @param {number} atM */
  const x = (atM) => PLOT.left + ((PLOT.right - PLOT.left) * atM) / lengthM;
  /** @param {number} heightM */
  const y = (heightM) =>
    PLOT.bottom - ((PLOT.bottom - PLOT.top) * (heightM - lowM)) / (highM - lowM);
  const ground = heights_m.map((heightM, n) => {
    if (heightM === null) return "";
    const at = x(distances_m[n]);
    const [opens, closes] = [n - 1, n + 1].map((beside) => (heights_m[beside] ?? null) === null);
    return `${opens ? `M${at} ${PLOT.floor}` : ""}L${at} ${y(heightM)}${closes ? `V${PLOT.floor}z` : ""}`;
  });
  const tops = ends.map(({ atM, topM }) => `${x(atM)} ${y(topM)}`);
  const antennas = ends.map(({ groundM }, n) => `M${tops[n]}h0V${y(groundM)}`);
  const ridge = obstacle ? `M${x(obstacle.distance_m)} ${y(obstacle.height_m) - 2}l-6 -11h12z` : "";
  return html`
    <svg viewBox="0 0 ${WIDTH} ${HEIGHT}" aria-hidden="true">
      <path class="earth" d=${ground.join("")}></path>
      <path class="sight" d=${tops.length === 2 ? `M${tops.join("L")}` : ""}></path>
      <path class="antennas" d=${antennas.join("")}></path>
      <path class="ridge" d=${ridge}></path>
      <text x=${PLOT.left} y=${HEIGHT - 3}>${near}</text>
      <text x=${WIDTH / 2} y=${HEIGHT - 3} text-anchor="middle">
        Ground from ${number(Math.round(lowM))} to ${number(Math.round(Math.max(...known)))} m
      </text>
      <text x=${PLOT.right} y=${HEIGHT - 3} text-anchor="end">${far}</text>
    </svg>
  `;
}
