import { current, mayChange, scene } from "../data/store.js";
import { mastDialog, noGoDialog, removalDialog, roadsDialog } from "../dialogs/ground.js";
import { counted, distance } from "../shared/format.js";
import { usng } from "../shared/geo.js";
import { html } from "../shared/lit.js";
import { empty, facts } from "./pieces.js";

export function ground() {
  const { grid } = current().incident;
  const { rangeM, noGo, masts } = scene();
  const roads = scene().roads?.features.length;
  return html`
    <fieldset ?disabled=${!mayChange()}>
      <div class="actions">
        <button @click=${noGoDialog}>Draw a no-go area</button>
        <button @click=${mastDialog}>Add a mast</button>
        <button @click=${roadsDialog}>Load roads</button>
      </div>
      ${facts({ Grid: `${grid.rows} × ${grid.cols} squares of ${distance(grid.square_m)}`, "Relay range": distance(rangeM) })}
      <h2>No-go areas</h2>
      ${rows(
        noGo.map(({ id, name }) => removable(name || id, "", `/no-go/${id}`)),
        "None. Draw one to keep waypoints and routes out of it.",
      )}
      <h2>Masts</h2>
      ${rows(
        masts.map((mast) =>
          removable(
            mast.id,
            `${usng(mast, 10)}, range ${distance(mast.range_m)}`,
            `/masts/${mast.id}`,
          ),
        ),
        "None. Squares that a fixed mast covers need no vehicle.",
      )}
      <h2>Roads</h2>
      ${rows(roads ? [removable(counted(roads, "road"), "", "/roads")] : [], "None. Vehicles are taken to drive straight.")}
    </fieldset>
  `;
}

/** @param {unknown[]} items @param {string} ifNone */
const rows = (items, ifNone) =>
  items.length
    ? html`
        <ul class="rows">
          ${items}
        </ul>
      `
    : empty(ifNone);

/** @param {string} name @param {string} note @param {string} path */
const removable = (name, note, path) => html`
  <li>
    <span>
      ${name}
      <small>${note}</small>
    </span>
    <button aria-label="Remove ${name}" @click=${() => removalDialog(name, path)}>Remove</button>
  </li>
`;
