// The briefing for the next shift. It is cut to one page, and says what that left out.

import { callersOf, whyLinksAreAssumed } from "../data/judge.js";
import { current, vehicleName } from "../data/store.js";
import { field } from "../dialogs/fields.js";
import { now } from "../shared/clock.js";
import { counted, listed, number } from "../shared/format.js";
import { html, nothing, render } from "../shared/lit.js";
import { briefingMap } from "./briefing-map.js";
import { header, printDialog, readPage, shortTime, timed } from "./printed.js";

const SHIFT_MS = 12 * 3_600_000;
const MAX_ROWS = 45; // more than any box holds

export function openBriefing() {
  const { created_at, closed_at } = current().incident;
  const end = closed_at ? Date.parse(closed_at) : now();
  const value = asLocal(Math.max(end - SHIFT_MS, Date.parse(created_at)));
  printDialog({
    title: "Briefing",
    fields: () => field("Changes since", "since", { type: "datetime-local", value }),
    async answer(dialog) {
      const since = new Date(dialog.text("since") || value).toISOString();
      const briefing = await withCutOff(await readPage(`/briefing?since=${since}`));
      return { briefing, map: await briefingMap(briefing) };
    },
    layOut,
  });
}

/**
 * A relay that stands with no link to command must not read as one at work.
 * @param {ShiftBriefing} briefing
 * @returns {Promise<ShiftBriefing>}
 */
async function withCutOff(briefing) {
  if (briefing.heading.closed_at || whyLinksAreAssumed()) return briefing;
  /** @type {Api["CutOff"]} */
  const cutOff = await readPage("/cut-off");
  const stations = briefing.stations.map((line) =>
    (line.is_fixed ? cutOff.masts : cutOff.vehicles).includes(line.id) && !line.waypoint
      ? { ...line, status: `${line.status}; no link to command`, in_trouble: true }
      : line,
  );
  stations.sort((a, b) => Number(b.in_trouble) - Number(a.in_trouble));
  return { ...briefing, stations };
}

/** @param {number} time */
const asLocal = (time) =>
  new Date(time - new Date(time).getTimezoneOffset() * 60_000).toISOString().slice(0, 16);

/** @param {{briefing: ShiftBriefing, map: unknown}} content @param {HTMLElement} sheet */
function layOut({ briefing, map }, sheet) {
  const { heading, parties, stations, alerts, changes } = briefing;
  sheet.classList.add("briefing");
  const frame = html`
    ${header("Briefing", heading)} ${summary(briefing)}
    <div class="pair top">
      ${map}
      <section class="open-alerts"></section>
    </div>
    <div class="pair who">
      <section class="parties"></section>
      <section class="stations"></section>
    </div>
    <section class="changes"></section>
  `;
  render(frame, sheet);

  /** @param {string} name @param {unknown[]} items @param {typeof alertBox} box */
  function fit(name, { length }, box) {
    const element = /** @type {HTMLElement} */ (sheet.querySelector(`.${name}`));
    let count = Math.min(length, MAX_ROWS);
    do render(box(briefing, count), element);
    while (element.scrollHeight > element.clientHeight && count--);
  }
  fit("open-alerts", alerts, alertBox);
  fit("changes", changes, changeBox);
  fit("parties", parties, peopleBox);
  fit("stations", stations, stationBox);
  // The changes now get whatever room the tables did not need.
  sheet.classList.add("settled");
  fit("changes", changes, changeBox);
}

/** @param {ShiftBriefing} briefing */
function summary({ heading, responders, parties, stations, alerts }) {
  const teams = parties.filter(({ team }) => team);
  const dark = parties.filter((people) => people.dark && people.usng);
  const unplaced = teams.filter(({ usng }) => !usng).length;
  const vehicles = stations.filter(({ is_fixed }) => !is_fixed);
  const inTrouble = vehicles.filter(({ in_trouble }) => in_trouble).length;
  // A lost team is dark too, though its square may not be.
  const count = dark.reduce((sum, people) => sum + (people.responders ?? 0), 0);
  const heads = count ? ` (${counted(count, "responder")})` : "";
  const callers = callersOf(alerts);
  const lost = [
    ...teams.filter(({ contact }) => contact === "lost").map(({ name }) => name),
    ...alerts.flatMap(({ kind, vehicle }) =>
      kind === "lost_contact" && vehicle ? vehicleName(vehicle) : [],
    ),
  ];
  const worries = [
    callers.length && `Emergency: ${listed(callers, 3)}.`,
    lost.length && `Lost contact: ${listed(lost, 3)}.`,
    dark.length && `Without radio cover: ${teamsAndSquares(dark)}${heads}.`,
    unplaced && `No position: ${counted(unplaced, "team")}.`,
  ].filter(Boolean);
  let calm = parties.length ? "Nobody is known to be dark." : "Nobody is reported in the field.";
  if (heading.closed_at) calm = "The incident is closed, so cover is no longer followed.";
  return html`
    <p class="summary">
      <strong class=${worries.length ? "bad" : ""}>${worries.join(" ") || calm}</strong>
      ${counted(responders, "responder")} on the grid, ${counted(teams.length, "team")},
      ${counted(vehicles.length, "vehicle")}${inTrouble ? ` (${inTrouble} in trouble)` : ""}.
    </p>
  `;
}

/** @param {TeamLine[]} parties */
function teamsAndSquares(parties) {
  const teams = parties.filter(({ team }) => team).length;
  const squares = parties.length - teams;
  return [teams && counted(teams, "team"), squares && counted(squares, "square")]
    .filter(Boolean)
    .join(" and ");
}

/** @param {string} what @param {number} count @param {string} how */
const leftOut = (what, count = 0, how = "") =>
  what
    ? html`
        <p class="left-out">
          Not shown: ${what}${count ? `, ${number(count)} of them ${how}` : ""}.
        </p>
      `
    : nothing;

/** @param {unknown[]} items @param {string} words */
const ifNone = (items, words) =>
  items.length
    ? nothing
    : html`
        <p>${words}</p>
      `;

/**
 * So that a hundred dark squares, which the table lists too, hide no other kind of alert.
 * @param {Alert[]} alerts Worst first.
 */
function oneOfEachKindFirst(alerts) {
  const leading = alerts.filter(
    ({ kind }, n) => kind === "emergency" || kind !== alerts[n - 1]?.kind,
  );
  return [...new Set([...leading, ...alerts])];
}

/** @param {ShiftBriefing} briefing @param {number} count */
function alertBox({ alerts, heading }, count) {
  const chosen = new Set(oneOfEachKindFirst(alerts).slice(0, count));
  const [shown, rest] = [true, false].map((is) => alerts.filter((each) => chosen.has(each) === is));
  const aboutPeople = rest.filter(({ about_people }) => about_people).length;
  return html`
    <h4>Open alerts</h4>
    ${ifNone(alerts, "None.")}
    <ol>
      ${shown.map(({ since, text, acknowledged, about_people }) => {
        const seen = acknowledged ? ` Seen by ${acknowledged.by}.` : "";
        return timed(since, text + seen, heading, about_people ? "grave" : "");
      })}
    </ol>
    ${leftOut(rest.length ? counted(rest.length, "alert") : "", aboutPeople, "about people")}
  `;
}

/** @param {ShiftBriefing} briefing @param {number} count */
function peopleBox({ parties }, count) {
  const rest = parties.slice(count);
  return html`
    <h4>Who is where</h4>
    ${ifNone(parties, "No team is on the roster, and no square is busy.")}
    <table>
      ${parties.slice(0, count).map(
        ({ name, responders, usng, status, dark, overdue }) => html`
          <tr class=${dark || overdue ? "bad" : ""}>
            <th>${name}${responders ? ` (${number(responders)})` : ""}</th>
            <td class="usng">${usng}</td>
            <td>${status}</td>
          </tr>
        `,
      )}
    </table>
    ${leftOut(teamsAndSquares(rest), rest.filter(({ dark }) => dark).length, "dark or unplaced")}
  `;
}

/** @param {ShiftBriefing} briefing @param {number} count */
function stationBox({ stations }, count) {
  const rest = stations.slice(count);
  const inTrouble = rest.filter(({ in_trouble }) => in_trouble).length;
  return html`
    <h4>Relays</h4>
    ${ifNone(stations, "No vehicle is registered.")}
    <table>
      ${stations.slice(0, count).map(
        ({ name, usng, waypoint_usng, status, in_trouble }) => html`
          <tr class=${in_trouble ? "bad" : ""}>
            <th>${name}</th>
            <td class="usng">${usng}${waypoint_usng ? `\n→ ${waypoint_usng}` : ""}</td>
            <td>${status}</td>
          </tr>
        `,
      )}
    </table>
    ${leftOut(rest.length ? counted(rest.length, "relay") : "", inTrouble, "in trouble")}
  `;
}

/** @param {ShiftBriefing} briefing @param {number} count */
function changeBox({ changes, change_counts, since, heading }, count) {
  const shown = changes.slice(0, count).sort((a, b) => Date.parse(a.at) - Date.parse(b.at));
  const rest = change_counts.flatMap(({ kind, noun, count: all }) => {
    const more = all - shown.filter((change) => change.kind === kind).length;
    return more > 0 ? [counted(more, noun)] : [];
  });
  return html`
    <h4>What changed since ${shortTime(since, heading)}</h4>
    ${ifNone(changes, "Nothing.")}
    <ol>
      ${shown.map(({ at, text, kind, undone_at }) =>
        timed(at, undone_at ? `${text} That was undone.` : text, heading, `told-${kind}`),
      )}
    </ol>
    ${leftOut(rest.join(", "))}
  `;
}
