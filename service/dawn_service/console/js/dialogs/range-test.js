import { undoChecks } from "../data/act.js";
import { counted, number } from "../shared/format.js";
import { html } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { uploadDialog } from "./upload.js";

export const SHEET_FILE = /\.(csv|tsv|txt|xlsx|ods)$/i;

/** @param {File[]} [files] */
export function rangeTestDialog(files) {
  uploadDialog({
    title: "Load a range test",
    kinds: "Meshtastic’s range-test CSV, or a sheet with lat, lon and heard",
    method: "POST",
    path: "/range-tests",
    files,
    done: showResult,
  });
}

/**
 * In a dialog, since what was left out could pass unread in a toast.
 * @param {RangeTestResult} result
 */
function showResult({ added, repeats, batch, heard, not_heard, unused }) {
  async function undo() {
    opened.element.close();
    if (batch !== null) await undoChecks(batch);
  }
  const known = repeats ? ` ${number(repeats)} had been loaded before.` : "";
  const opened = openDialog({
    title: `${counted(added, "radio check")} added`,
    body: () => html`
      <p>The file has ${number(heard)} heard and ${number(not_heard)} not heard.${known}</p>
      ${unused.map(
        (words) => html`
          <p>▲ ${words}</p>
        `,
      )}
      <button type="button" ?hidden=${batch === null} @click=${undo}>Undo them all</button>
    `,
  });
  // One Enter too many must not undo them.
  opened.element.querySelector("div")?.querySelector("button")?.focus();
  return undefined;
}
