import { current, mayChange } from "../data/store.js";
import { html } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { backgroundDialog, elevationDialog } from "./ground.js";
import { ELEVATION_FILE, importDialog, SIDECAR_FILE } from "./import.js";
import { rangeTestDialog, SHEET_FILE } from "./range-test.js";
import { demandDialog } from "./siting.js";
import { noGoFileDialog, roadsDialog, updateDialog } from "./update.js";

const BACKGROUND_FILE = /\.(gpkg|tiff?)$/i;
const ONLY_BACKGROUND = /\.(mb|pm)tiles$/i;

/**
 * Asks what files that were dropped on an open incident are for.
 * @param {File[]} files
 */
export function takeDropped(files) {
  if (!mayChange()) return importDialog(files);
  if (files.length === 1 && ONLY_BACKGROUND.test(files[0].name)) return backgroundDialog(files);
  const main = files.filter(({ name }) => !SIDECAR_FILE.test(name));
  const areRasters = main.every(({ name }) => ELEVATION_FILE.test(name));
  const mayBeRasters = areRasters || main.every(({ name }) => /\.zip$/i.test(name));
  /** @type {[label: string, open: (files: File[]) => void, applies: boolean][]} */
  const uses = [
    [areRasters ? "Damage: update this incident" : "Update this incident", updateDialog, true],
    ["Elevation for this incident", elevationDialog, mayBeRasters],
    ["A background", backgroundDialog, files.length === 1 && BACKGROUND_FILE.test(files[0].name)],
    ["A range test", rangeTestDialog, files.length === 1 && SHEET_FILE.test(files[0].name)],
    ["Ground for relay sites to cover", demandDialog, !areRasters],
    ["No-go areas", noGoFileDialog, !areRasters],
    ["Roads", roadsDialog, !areRasters],
    ["Make a new incident", importDialog, true],
  ];
  /** @param {(files: File[]) => void} open */
  function go(open) {
    asking.element.close();
    asking.element.remove();
    open(files);
  }
  const asking = openDialog({
    title: "What are these files for?",
    body: () => html`
      <p>${files.map(({ name }) => name).join(", ")}, dropped on ${current().incident.name}.</p>
      ${uses
        .filter(([, , applies]) => applies)
        .map(
          ([label, open]) => html`
            <button type="button" @click=${() => go(open)}>${label}</button>
          `,
        )}
    `,
  });
}
