import { act } from "../data/act.js";
import { isCutOff } from "../data/reach.js";
import { current, mayChange, scene, state } from "../data/store.js";
import {
  backgroundDialog,
  closureDialog,
  elevationDialog,
  gatewayDialog,
  mastDialog,
  noGoDialog,
  removalDialog,
} from "../dialogs/ground.js";
import { radioSettingsDialog } from "../dialogs/radio.js";
import { noGoFileDialog, roadsDialog, updateDialog } from "../dialogs/update.js";
import { counted, distance, heightWords, nameOf } from "../shared/format.js";
import { usng } from "../shared/geo.js";
import { html, nothing } from "../shared/lit.js";
import { empty, facts, radioWords } from "./pieces.js";
import { radioChecks } from "./radio-checks.js";

export function ground() {
  const { grid, link_range_m, backup } = current().incident;
  const { rangeM, noGo, closures, masts, gateways } = scene();
  const roads = scene().roads?.features.length;
  return html`
    <fieldset ?disabled=${!mayChange()}>
      <div class="actions">
        <button @click=${() => updateDialog()}>New perimeter or survey</button>
        <button @click=${noGoDialog}>Draw a no-go area</button>
        <button @click=${() => noGoFileDialog()}>Load no-go areas</button>
        <button ?disabled=${!roads} @click=${closureDialog}>Close a road</button>
        <button @click=${() => mastDialog()}>Add a mast</button>
        <button @click=${() => gatewayDialog()}>Add a command post</button>
        <button @click=${() => roadsDialog()}>Load roads</button>
        <button @click=${() => elevationDialog()}>Load elevation</button>
        <button @click=${() => backgroundDialog()}>Load a background</button>
        <button @click=${radioSettingsDialog}>Radio settings</button>
      </div>
      ${facts({
        Grid: `${grid.rows} × ${grid.cols} squares of ${distance(grid.square_m)}`,
        "Relay range": distance(rangeM),
        "Link range":
          !state.past && (link_range_m ? distance(link_range_m) : "Not set: relays always link"),
        "Second cover": !state.past && (backup ? "On, from spare vehicles" : "Off"),
      })}
      <h2>Elevation</h2>
      ${elevation()}
      <h2>Background</h2>
      ${background()}
      <h2>Command posts</h2>
      ${rows(
        gateways.map((gateway) => station(gateway, "/gateways", () => gatewayDialog(gateway))),
        "None. Add one, and set a link range, to have the way back to it checked.",
      )}
      <h2>No-go areas</h2>
      ${rows(
        noGo.map(({ id, name }) => removable(name || id, "", `/no-go/${id}`)),
        "None. Draw one to keep waypoints and routes out of it.",
      )}
      <h2>Masts</h2>
      ${rows(
        masts.map((mast) => station(mast, "/masts", () => mastDialog(mast))),
        "None. Squares that a fixed mast covers need no vehicle.",
      )}
      <h2>Roads</h2>
      ${rows(roads ? [removable(counted(roads, "road"), "", "/roads")] : [], "None. Vehicles are taken to drive straight.")}
      ${closures.length ? rows(closures.map(closedRoad), "") : nothing} ${radioChecks()}
    </fieldset>
  `;
}

/** @param {Closure} closure */
function closedRoad({ id, name, length_m, geometry }) {
  const [lon, lat] = geometry.coordinates[0];
  const reopen = () => act("The road is open again.", "DELETE", `/closures/${id}`);
  return html`
    <li>
      <span>
        Closed: ${name || id}
        <small>${distance(length_m)}, from ${usng({ lat, lon }, 10)}</small>
      </span>
      <button aria-label="Reopen ${name || id}" @click=${reopen}>Reopen</button>
    </li>
  `;
}

function background() {
  if (!state.background) return empty("None. Load a map that you carry, to see it under this one.");
  const { name, credit, notes } = state.background;
  return [rows([removable(name, credit, "/background")], ""), notes.map(empty)];
}

function elevation() {
  if (!scene().hasElevation) return empty("None. The ground is taken to be flat.");
  if (state.past || !state.elevation) return empty("It was loaded at this time.");
  return [
    rows([removable("Elevation", heightWords(state.elevation), "/elevation")], ""),
    state.elevation.notes.map(empty),
  ];
}

/** @param {Mast | Gateway} found @param {string} path @param {() => void} change */
const station = (found, path, change) =>
  removable(
    nameOf(found),
    [
      usng(found, 10),
      radioWords(found),
      path === "/masts" && isCutOff("mast", found) && "▲ no link to command",
    ]
      .filter(Boolean)
      .join(", "),
    `${path}/${found.id}`,
    html`
      <button aria-label="Move or change ${nameOf(found)}" @click=${change}>Change</button>
    `,
  );

/** @param {unknown[]} items @param {string} ifNone */
const rows = (items, ifNone) =>
  items.length
    ? html`
        <ul class="rows">
          ${items}
        </ul>
      `
    : empty(ifNone);

/** @param {string} name @param {string} note @param {string} path @param {unknown} more */
const removable = (name, note, path, more = nothing) => html`
  <li>
    <span>
      ${name}
      <small>${note}</small>
    </span>
    ${more}
    <button aria-label="Remove ${name}" @click=${() => removalDialog(name, path)}>Remove</button>
  </li>
`;
