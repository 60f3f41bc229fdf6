import { refresh } from "../data/parts.js";
import { here } from "../data/store.js";
import { call } from "../shared/api.js";
import { html } from "../shared/lit.js";
import { openDialog } from "./dialog.js";

/** @param {Alert} alert */
export function endEmergencyDialog(alert) {
  openDialog({
    title: "End this emergency?",
    verb: "End it",
    body: () => html`
      <p>${alert.text}</p>
      <p>End it only once you know that they are safe.</p>
      <p>A TAK app repeats its beacon, which opens it again until they cancel there.</p>
    `,
    async submit() {
      await call("POST", here(`/alerts/${encodeURIComponent(alert.id)}/end`));
      refresh("alerts");
      return "The emergency is ended.";
    },
  });
}
