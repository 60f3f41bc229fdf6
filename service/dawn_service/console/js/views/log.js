// The Log tab. Its sentences come from the service.

import { act, undoReport } from "../data/act.js";
import { readLog, rereadLogs } from "../data/log-reader.js";
import { mayAct, mayChange, scene, state, update } from "../data/store.js";
import { openAfterAction } from "../handover/after-action.js";
import { openBriefing } from "../handover/briefing.js";
import { select } from "../map/map.js";
import { clockTime } from "../shared/format.js";
import { html, live, nothing, repeat } from "../shared/lit.js";
import { empty, entries, entry, flag, outdatedNote } from "./pieces.js";

const PAGE_SIZE = 50;
const MAX_NOTE_LENGTH = 2000;
const MINUTE_MS = 60_000;
const [EVERYTHING, REJECTED] = ["Everything", "Rejected messages"];

/** @type {Record<string, LogEntry["kind"][]>} */
const FILTERS = {
  [EVERYTHING]: [],
  Notes: ["note"],
  "Dark spells": ["dark"],
  Reports: ["report", "undo", "radio_check"],
  "Orders and arrivals": ["order", "arrival"],
  "Breakdowns and relief": ["breakdown"],
  "Teams and vehicles": ["team", "fleet"],
  Alerts: ["emergency", "message", "alert"],
  "Closures and other changes": ["ground", "incident"],
  [REJECTED]: [],
};

const FIRST_PAGE = {
  filter: EVERYTHING,
  /** The folded minute that has been opened. */
  minute: /** @type {LogEntry | null} */ (null),
  /** The ends of the pages before this one. */
  cursors: /** @type {string[]} */ ([]),
};
let view = FIRST_PAGE;
const note = { draft: "", isSending: false };

/** @param {Partial<typeof view>} change */
function show(change) {
  view = { ...view, cursors: [], ...change };
  update({ tab: "Log", selection: null });
  document.querySelector(".panel-body")?.scrollTo(0, 0);
}

export const showRejects = () => show({ filter: REJECTED, minute: null });

export const log = () => html`
  <div class="actions segments">
    <button @click=${openBriefing}>Briefing</button>
    <button @click=${openAfterAction}>After-action report</button>
  </div>
  ${mayAct() && !state.past ? noteBox() : nothing} ${filter()}
  ${view.filter === REJECTED ? entries("/rejects", reject, "Nothing has been rejected.") : page()}
`;

/** @param {Event} event */
async function addNote(event) {
  event.preventDefault();
  const text = note.draft;
  if (note.isSending || !text.trim()) return;
  note.isSending = true;
  const isDone = await act("The note is in the log.", "POST", "/notes", { text });
  note.isSending = false;
  if (!isDone) return;
  if (note.draft === text) note.draft = "";
  rereadLogs();
  if (state.tab === "Log") show(view.filter === "Notes" ? { minute: null } : FIRST_PAGE);
}

/** @param {KeyboardEvent} event */
function addOnEnter(event) {
  if (event.key === "Enter" && !event.shiftKey && !event.isComposing) addNote(event);
}

/** @param {{target: HTMLTextAreaElement}} event */
function keepDraft({ target }) {
  note.draft = target.value;
}

const noteBox = () => html`
  <form class="note-box" @submit=${addNote}>
    <textarea
      aria-label="Note"
      placeholder="A note for the log and the next shift"
      rows="2"
      maxlength=${MAX_NOTE_LENGTH}
      .value=${live(note.draft)}
      @input=${keepDraft}
      @keydown=${addOnEnter}
    ></textarea>
    <button class="primary">Add note</button>
  </form>
`;

function filter() {
  if (view.minute)
    return html`
      <p class="log-filter">
        <span>The minute of ${clockTime(view.minute.at)}</span>
        <button @click=${() => show({ minute: null })}>Back to the log</button>
      </p>
    `;
  /** @param {{target: HTMLSelectElement}} event */
  const choose = ({ target }) => show({ filter: target.value });
  return html`
    <select class="log-filter" aria-label="Show in the log" @change=${choose}>
      ${Object.keys(FILTERS).map(
        (name) => html`
          <option .selected=${name === view.filter}>${name}</option>
        `,
      )}
    </select>
  `;
}

function query() {
  const { minute, cursors } = view;
  const kinds = minute ? [minute.kind] : FILTERS[view.filter];
  const wanted = new URLSearchParams(kinds.map((kind) => ["kind", kind]));
  wanted.set("limit", String(PAGE_SIZE));
  if (state.past) wanted.set("until", new Date(state.past.at).toISOString());
  if (minute) {
    const start = Math.floor(Date.parse(minute.at) / MINUTE_MS) * MINUTE_MS;
    const end = Math.min(start + MINUTE_MS, state.past?.at ?? Number.POSITIVE_INFINITY);
    wanted.set("since", new Date(start).toISOString());
    wanted.set("until", new Date(end).toISOString());
    wanted.set("fold", "false");
  }
  for (const cursor of cursors.slice(-1)) wanted.set("after", cursor);
  return wanted;
}

function page() {
  const { items, next, error } = readLog(`/log?${query()}`);
  if (!items) return empty(error || "Loading…");
  const { cursors } = view;
  return html`
    ${outdatedNote(error)}
    ${items.length ? nothing : empty("Nothing of this kind has happened yet.")}
    <ol class="entries log">
      ${repeat(items, ({ id }) => id, line)}
    </ol>
    <div class="actions segments">
      <button ?hidden=${!cursors.length} @click=${() => show({ cursors: cursors.slice(0, -1) })}>
        Newer
      </button>
      <button ?hidden=${!next} @click=${() => show({ cursors: [...cursors, String(next)] })}>
        Older
      </button>
    </div>
  `;
}

/** @param {LogEntry} item */
const line = (item) => html`
  <li class="told-${item.kind} ${item.undone_at ? "undone" : ""}">
    <time>${clockTime(item.at)}</time>
    <div>
      <span>${item.text}</span>
      ${flag(item.undone_at && `Undone ${clockTime(item.undone_at)}`)} ${links(item)}
    </div>
  </li>
`;

/** @param {string} words @param {(() => unknown) | null} action */
const link = (words, action) =>
  action
    ? html`
        <button class="link" @click=${action}>${words}</button>
      `
    : nothing;

/** @param {LogEntry} item */
function links(item) {
  if (item.count > 1) return link("List them", () => show({ minute: item }));
  const [subject, { report }] = [subjectOf(item), item];
  const mayUndo = report && !item.undone_at && mayChange();
  return html`
    ${link("Show", subject && (() => select(subject)))}
    ${link("Undo", mayUndo ? () => undoReport(report).then(rereadLogs) : null)}
  `;
}

/** @param {LogEntry} item */
function subjectOf({ kind, team, vehicle, row, col }) {
  const cell = row === null || col === null ? null : state.grid?.held(row, col);
  if (vehicle && scene().vehicles.has(vehicle)) return { vehicle };
  if (team && scene().teams.has(team) && !(cell && kind === "report")) return { team };
  return cell ? { cell } : null;
}

/** @param {Reject} message */
const reject = ({ received_at, kind, sender, reason, payload }) =>
  entry(
    received_at,
    html`
      <strong>${reason}</strong>
      <small>${kind} from ${sender}</small>
      <code>${payload}</code>
    `,
  );
