// What an operator can make of a hazard that a driver has reported.

import { act, toast } from "../data/act.js";
import { here, mayChange, state } from "../data/store.js";
import { call, messageOf, randomId, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { html, nothing } from "../shared/lit.js";

/** @param {string} id Of its no-go area. */
export function hazardChoices(id) {
  const area = state.noGo.find((each) => each.id === id);
  if (!area?.hazard) return nothing;
  const { name, geometry, hazard } = area;
  const path = `/no-go/${id}`;
  const keep = () => act("It is kept as a no-go area.", "PUT", path, { name, geometry });
  const lift = () => act("It is lifted. Vehicles may be sent there again.", "DELETE", path);

  /** The closure comes first, so that the road is never open in between. */
  async function close() {
    const closing = { name, geometry: hazard.road };
    try {
      await call("PUT", here(`/closures/road-${randomId()}`), closing, SLOW_TIMEOUT_MS);
      await act("The road is closed.", "DELETE", path);
    } catch (error) {
      toast(`Not done: ${messageOf(error)}`, true);
    }
  }

  /** @param {string} label @param {() => void} choose */
  const button = (label, choose) => html`
    <button ?disabled=${!mayChange()} @click=${choose}>${label}</button>
  `;
  return [
    hazard.road && state.roads?.features.length ? button("Close the road", close) : nothing,
    button("Keep as a no-go area", keep),
    button("Lift", lift),
  ];
}
