// The after-action report, which takes as many pages as it needs.

import { counted, duration, number, squareName, worded } from "../shared/format.js";
import { html, nothing, render } from "../shared/lit.js";
import { exerciseBand, fullTime, header, printDialog, readPage, timed } from "./printed.js";

export function openAfterAction() {
  printDialog({ title: "After-action report", answer: () => readPage("/after-action"), layOut });
}

/** @param {number} seconds */
const span = (seconds) => (seconds ? duration(Math.max(seconds, 1)) : "–");

/** @param {number} part @param {number | null} whole */
function share(part, whole) {
  if (!part || !whole) return "–";
  return part < whole / 100 ? "< 1%" : `${Math.min(Math.round((100 * part) / whole), 100)}%`;
}

/** @param {string} title @param {string[]} columns @param {unknown[][]} rows */
const table = (title, columns, rows) =>
  rows.length
    ? html`
        <h4>${title}</h4>
        <table>
          <thead>${row(columns)}</thead>
          <tbody>${rows.map(row)}</tbody>
        </table>
      `
    : nothing;

/** @param {unknown[]} cells */
const row = ([first, ...rest]) => html`
  <tr>
    <th>${first}</th>
    ${rest.map(
      (cell) => html`
        <td>${cell}</td>
      `,
    )}
  </tr>
`;

/** @param {string} title @param {LogEntry[]} entries @param {Heading} heading */
const list = (title, entries, heading) =>
  entries.length
    ? html`
        <h4>${title}</h4>
        <ol>
          ${entries.map(({ at, text, kind }) => timed(at, text, heading, `told-${kind}`))}
        </ol>
      `
    : nothing;

/** @param {AfterAction} report @param {HTMLElement} sheet */
function layOut(report, sheet) {
  const { heading, longest, events, events_left_out } = report;
  sheet.classList.add("after-action");
  const more = `Not shown: ${counted(events_left_out, "later event")}. The log has them all.`;
  const body = html`
    ${header("After-action report", { ...heading, exercise: false })} ${summary(report)}
    ${causeTable(report)} ${teamTable(report)} ${squareTable(report)}
    ${list("The longest dark spells", longest, heading)}
    ${list("Notes, breakdowns and changes", events, heading)}
    <p class="left-out" ?hidden=${!events_left_out}>${more}</p>
  `;
  // A table's head is the one thing that every browser repeats on each printed page.
  const pages = html`
    <table class="pages" role="presentation">
      <thead>
        <tr><td>${heading.exercise ? exerciseBand() : nothing}</td></tr>
      </thead>
      <tbody>
        <tr><td>${body}</td></tr>
      </tbody>
    </table>
  `;
  render(pages, sheet);
}

/** @param {AfterAction} report */
function summary(report) {
  const { heading, teams, of_teams, of_squares, square_count, recorded_since } = report;
  const end = heading.closed_at ?? heading.at;
  const dark = teams.filter(({ spells }) => spells).length;
  const figures = {
    "Teams that went dark": `${number(dark)} of ${number(teams.length)}`,
    "Dark time observed": span(of_teams.observed_s),
    "Dark time modelled": span(of_teams.modelled_s),
    "Other dark squares": number(square_count),
    "Longest spell": span(Math.max(of_teams.longest_s, of_squares.longest_s)),
    Breakdowns: number(report.breakdown_count),
  };
  return html`
    <p class="summary">
      From ${fullTime(heading.created_at)} to ${fullTime(end)}
      (${span((Date.parse(end) - Date.parse(heading.created_at)) / 1000)}), with
      ${counted(report.report_count, "report")}.
      <strong>${heading.closed_at ? "" : "The incident is still open."}</strong>
      <strong class="bad">
        ${recorded_since ? `Dark time before ${fullTime(recorded_since)} was not recorded.` : ""}
      </strong>
    </p>
    <ul class="figures">
      ${Object.entries(figures).map(
        ([name, value]) => html`
          <li>
            <strong>${value}</strong>
            ${name}
          </li>
        `,
      )}
    </ul>
    <p class="method">
      Observed time is when a team’s silence, or its late messages, showed that it was out of
      contact. Modelled time, and all that of squares, is worked out from positions and is no
      measurement of signal.
    </p>
  `;
}

/** @param {AfterAction} report */
function causeTable({ causes, of_teams, of_squares }) {
  const whole = of_teams.dark_s + of_squares.dark_s;
  const rows = causes.map(({ text, team_s, square_s }) => [
    worded(text),
    span(team_s),
    span(square_s),
    share(team_s + square_s, whole),
    html`
      <svg class="bar" viewBox="0 0 100 1" preserveAspectRatio="none" aria-hidden="true">
        <rect height="1" width=${whole ? (100 * (team_s + square_s)) / whole : 0} />
      </svg>
    `,
  ]);
  return table("Dark time by cause", ["Cause", "Teams", "Others", "Share", ""], rows);
}

/** @param {AfterAction} report @param {AfterAction["of_teams"]} time */
function why({ causes }, { by_cause }) {
  const own = causes
    .map(({ cause, text }) => ({ text, seconds: by_cause[cause] ?? 0 }))
    .filter(({ seconds }) => seconds)
    .sort((a, b) => b.seconds - a.seconds);
  return own.map(({ text, seconds }) => `${worded(text)} ${span(seconds)}`).join(". ");
}

/** @param {AfterAction} report */
function teamTable(report) {
  const rows = report.teams.map((team) => [
    `${team.name}${team.responders ? ` (${number(team.responders)})` : ""}`,
    span(team.dark_s),
    span(team.observed_s),
    span(team.modelled_s),
    share(team.dark_s, team.listed_s),
    team.spells || "–",
    span(team.longest_s),
    why(report, team) || (team.has_position ? "Never dark" : "Unknown: it gave no position"),
  ]);
  const columns = [
    "Team",
    "Dark",
    "Observed",
    "Modelled",
    "Of its time",
    "Spells",
    "Longest",
    "Why",
  ];
  return table("Dark time by team", columns, rows);
}

/** @param {AfterAction} report */
function squareTable(report) {
  const { squares, square_count } = report;
  const rows = squares.map((square) => [
    squareName(square),
    span(square.dark_s),
    square.spells,
    span(square.longest_s),
    why(report, square),
  ]);
  const which = ` (the darkest ${squares.length} of ${counted(square_count, "square")})`;
  const title = `People who belong to no team${square_count > squares.length ? which : ""}`;
  return table(title, ["Square", "Dark", "Spells", "Longest", "Why"], rows);
}
