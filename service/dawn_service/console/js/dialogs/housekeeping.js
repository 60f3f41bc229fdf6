// What only an admin may do to an incident's records.

import { current, here } from "../data/store.js";
import { call, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { counted } from "../shared/format.js";
import { html } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { field, numberField } from "./fields.js";

export function deleteDialog() {
  const { id, name } = current().incident;
  openDialog({
    title: `Delete ${name}?`,
    verb: "Delete for good",
    body: () => html`
      <p class="error">
        Its reports, log and history are deleted, and its devices are signed out. This cannot be
        undone, so first download what you must keep.
      </p>
      ${field(`Type ${id} to confirm`, "confirmation")}
    `,
    async submit(dialog) {
      if (dialog.text("confirmation") !== id) throw new Error(`That is not “${id}”.`);
      await call("DELETE", here(), undefined, SLOW_TIMEOUT_MS);
      location.assign("/");
      return undefined;
    },
  });
}

/** @param {Api["Thinned"]} thinned */
const removedWords = ({ removed: { plans, orders, track_points, samples } }) =>
  `${counted(plans, "plan")}, ${counted(orders, "order")}, ${counted(track_points, "track point")} and ${counted(samples, "chart point")}`;

export function thinDialog() {
  let outlook = "";
  /** @param {boolean} dry_run */
  const thin = (dry_run) =>
    call("POST", here("/thin"), { older_than_h: opened.number("hours"), dry_run }, SLOW_TIMEOUT_MS);

  async function count() {
    const hours = opened.text("hours");
    outlook = "Counting…";
    opened.show("");
    const found = await thin(true).catch((error) => error);
    if (hours !== opened.text("hours")) return;
    outlook = found instanceof Error ? "" : `This would remove ${removedWords(found)}.`;
    opened.show(found instanceof Error ? found : "");
  }

  const opened = openDialog({
    title: "Free disk space",
    verb: "Remove old detail",
    changed: count,
    body: () => html`
      <p>
        This removes most old plans, orders and vehicle tracks, for good. Reports, the log and who
        was dark when are all kept.
      </p>
      ${numberField("Older than (hours)", "hours", { value: 24 })}
      <p role="status">${outlook}</p>
      <small>
        To have this done every hour, start DAWN with DAWN_THIN_AFTER_H set to the hours.
      </small>
    `,
    submit: async () => `Removed ${removedWords(await thin(false))}.`,
  });
  count();
}
