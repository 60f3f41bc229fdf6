import { openAfterAction } from "../handover/after-action.js";
import { openBriefing } from "../handover/briefing.js";
import { html } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { download } from "./save.js";

const PAGES = [
  { name: "Briefing", holds: "One page for the next shift", open: openBriefing },
  { name: "After-action report", holds: "Dark time by team and by cause", open: openAfterAction },
];
const FILES = {
  "waypoints.gpx": "Waypoints and routes, for a GPS",
  "waypoints.kml": "Waypoints and routes, for a map viewer",
  "plan.geojson": "Posts, masts, routes and uncovered squares",
  "coverage.geojson": "Busy squares, and which are dark",
  "squares.geojson": "Every known square",
  "activity.csv": "The whole log, with plans and rejected messages",
};

export function exportsDialog() {
  openDialog({
    title: "Download",
    body: (dialog) => html`
      <ul class="rows">
        ${PAGES.map(({ name, holds, open }) => {
          function show() {
            dialog.element.close();
            open();
          }
          return html`
            <li>
              <span>${holds}</span>
              <button type="button" @click=${show}>${name}</button>
            </li>
          `;
        })}
        ${Object.entries(FILES).map(
          ([file, holds]) => html`
            <li>
              <span>${holds}</span>
              <button
                type="button"
                @click=${() => download(`/exports/${file}`).catch((error) => dialog.show(error))}
              >
                ${file}
              </button>
            </li>
          `,
        )}
      </ul>
    `,
  });
}
