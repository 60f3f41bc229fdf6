import { act } from "../data/act.js";
import { chanceWords, isLost, lacksCover, searchRadiusM } from "../data/contact.js";
import { mayChange, scene } from "../data/store.js";
import { isPlaced, trackPath } from "../data/teams.js";
import { showPageLink } from "../dialogs/access/device.js";
import { reportDialog } from "../dialogs/report.js";
import { checkOutDialog, destinationDialog, editTeamDialog } from "../dialogs/team.js";
import { clockTime, distance } from "../shared/format.js";
import { usng } from "../shared/geo.js";
import { html, nothing } from "../shared/lit.js";
import {
  ago,
  empty,
  entries,
  entry,
  facts,
  growButton,
  remedy,
  SOURCES,
  squareLink,
} from "./pieces.js";
import { profile } from "./profile.js";
import { checkButtons } from "./radio-checks.js";
import { chanceOf, darkTime, lastHeard, teamCover } from "./teams.js";

/** @param {string} id */
export function teamDetail(id) {
  const team = scene().teams.get(id);
  return html`
    <h2>${team?.name ?? id}</h2>
    ${team ? [profile(), teamFacts(team), actions(team)] : empty("It is not on the roster at this time.")}
    <h3>Track</h3>
    ${entries(trackPath(id), fixEntry, "It has given no position.")}
  `;
}

/** @param {Team} team */
function teamFacts(team) {
  const { squares, position_at, position_source, destination } = team;
  const due = destination?.arrive_at ? `, due ${clockTime(destination.arrive_at)}` : "";
  const darkness = lacksCover(team) && scene().dark.find(({ teams }) => teams?.includes(team.id));
  return facts({
    Radio: teamCover(team),
    Why: darkness && remedy(darkness),
    "May be": team.may_be && isLost(team) && searchWords(team.may_be),
    "Gets through": getsThrough(team),
    "Dark in all": darkTime(team),
    Responders: String(team.responders ?? "Not reported"),
    Heard: team.heard_at !== undefined && lastHeard(team),
    Position: isPlaced(team) && usng(team),
    Located: position_at && `${ago(position_at)}, ${SOURCES[position_source ?? "measured"]}`,
    In: squares.length && squares.map(([row, col]) => squareLink({ row, col })),
    Destination: destination && usng(destination) + due,
    Id: team.id,
  });
}

/** @param {SearchArea} area */
const searchWords = (area) =>
  `Within about ${distance(10 * Math.ceil(searchRadiusM(area, scene().at) / 10))} of ${usng(area)}`;

/**
 * It says nothing of a team that may have moved on.
 * @param {Team} team
 */
function getsThrough(team) {
  const chance = (team.contact === "covered" || team.contact === "dark") && chanceOf(team);
  return typeof chance === "number" ? chanceWords(chance) : "";
}

/** @param {Team} team */
function actions(team) {
  const { id, name } = team;
  const cancel = () => act(`${name} has no destination.`, "DELETE", `/teams/${id}/destination`);
  return html`
    <fieldset class="actions" ?disabled=${!mayChange()}>
      ${team.off_grid ? growButton() : nothing}
      <button @click=${() => reportDialog(null, id)}>Report by voice</button>
      ${checkButtons()}
      <button @click=${() => destinationDialog(team)}>Set destination</button>
      ${
        team.destination
          ? html`
              <button @click=${cancel}>Clear destination</button>
            `
          : nothing
      }
      <button @click=${() => showPageLink({ role: "team", id, name })}>Team’s link</button>
      <button @click=${() => editTeamDialog(team)}>Rename or recount</button>
      <button @click=${() => checkOutDialog(team)}>Check out</button>
    </fieldset>
  `;
}

/** @param {TeamFix} fix */
const fixEntry = (fix) =>
  entry(
    fix.at,
    html`
      ${usng(fix)}
      <small>${SOURCES[fix.source]}</small>
    `,
  );
