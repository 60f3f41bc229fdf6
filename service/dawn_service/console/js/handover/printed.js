// What the printed pages share: their heading, and the dialog that shows and prints them.

import { here } from "../data/store.js";
import { openDialog } from "../dialogs/dialog.js";
import { get, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { html, nothing } from "../shared/lit.js";

const DAY = { day: "numeric", month: "short" };
const TIME = { hour: "2-digit", minute: "2-digit" };
/** @param {object} parts */
const formatOf = (parts) => new Intl.DateTimeFormat("en-GB", parts);
const [DAY_ONLY, TIME_ONLY] = [formatOf(DAY), formatOf(TIME)];
const IN_FULL = formatOf({ ...DAY, ...TIME, year: "numeric", timeZoneName: "short" });

/** @param {string} time */
export const fullTime = (time) => IN_FULL.format(new Date(time));

/**
 * With the day, unless that is the one in the page's heading.
 * @param {string} time @param {Heading} heading
 */
export function shortTime(time, { at }) {
  const [date, day] = [new Date(time), DAY_ONLY.format(new Date(time))];
  return `${day === DAY_ONLY.format(new Date(at)) ? "" : `${day} `}${TIME_ONLY.format(date)}`;
}

/** @param {string} title @param {Pick<Heading, "name" | "exercise" | "at" | "closed_at">} heading */
export const header = (title, { name, exercise, at, closed_at }) => html`
  ${exercise ? exerciseBand() : nothing}
  <header>
    <h3>${title}: ${name}</h3>
    <p>${closed_at ? "Closed incident · " : ""}${fullTime(at)}</p>
  </header>
`;

export const exerciseBand = () => html`
  <p class="drill">EXERCISE · not a real incident</p>
`;

/** @param {string} time @param {string} text @param {Heading} heading */
export const timed = (time, text, heading, className = "") => html`
  <li class=${className}>
    <time>${shortTime(time, heading)}</time>
    <span>${text}</span>
  </li>
`;

/** @param {string} path Under the incident. */
export const readPage = (path) => get(here(path), SLOW_TIMEOUT_MS);

/**
 * A cloned canvas is blank, so each is painted again.
 * @param {HTMLElement} sheet
 */
function copyOf(sheet) {
  const copy = /** @type {HTMLElement} */ (sheet.cloneNode(true));
  const painted = sheet.querySelectorAll("canvas");
  for (const [n, canvas] of copy.querySelectorAll("canvas").entries())
    canvas.getContext("2d")?.drawImage(painted[n], 0, 0);
  return copy;
}

/**
 * @template T
 * @param {object} options
 * @param {string} options.title
 * @param {(dialog: import("../dialogs/dialog.js").Dialog) => Promise<T>} options.answer
 * @param {(answer: T, sheet: HTMLElement) => void} options.layOut Called once it is on the screen.
 * @param {() => unknown} [options.fields] A change of one reads the page again.
 */
export function printDialog({ title, answer, layOut, fields }) {
  // A modal dialog does not print over several pages, so paper gets a copy outside it.
  const paper = document.body.appendChild(document.createElement("div"));
  paper.className = "paper";
  let sheet = /** @type {HTMLElement | null} */ (null);
  let asked = 0;

  async function read() {
    const mine = ++asked;
    try {
      const content = await answer(dialog);
      if (mine !== asked) return;
      sheet = Object.assign(document.createElement("article"), { className: "printed" });
      dialog.show("");
      layOut(content, sheet);
      paper.replaceChildren(copyOf(sheet));
    } catch (error) {
      if (mine !== asked) return;
      sheet = null;
      paper.replaceChildren();
      dialog.show(error);
    }
  }

  const dialog = openDialog({
    title,
    wide: true,
    changed: read,
    closed: () => paper.remove(),
    body: ({ error }) => html`
      <div class="print-bar">
        ${fields?.()}
        <button type="button" @click=${read}>Refresh</button>
        <button type="button" class="primary" ?disabled=${!sheet} @click=${() => print()}>
          Print
        </button>
      </div>
      <div class="page-preview" role="region" aria-label="The page" tabindex="0">
        ${sheet ?? (error ? nothing : "Loading…")}
      </div>
    `,
  });
  read();
  return dialog;
}
