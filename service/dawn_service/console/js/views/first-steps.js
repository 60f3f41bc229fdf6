// What a new incident still lacks before anybody can be covered.

import { SITING_TAB } from "../data/siting.js";
import { mayChange, state, update } from "../data/store.js";
import { accessScreen } from "../dialogs/access/screen.js";
import { fleetListDialog, vehicleDialog } from "../dialogs/vehicle.js";
import { html, nothing } from "../shared/lit.js";

export function firstSteps() {
  const needsVehicles = !state.vehicles.size;
  const needsTeams = !state.teams.size && !state.squares.busy.size;
  if (!mayChange() || !(needsVehicles || needsTeams)) return nothing;
  return html`
    <h2>To get started</h2>
    <div ?hidden=${!needsTeams}>
      <p>No team is out yet. See where relays should go, and what would stay dark.</p>
      <div class="actions">
        <button class="primary" @click=${() => update({ tab: SITING_TAB })}>
          Find sites for relays
        </button>
      </div>
    </div>
    <div ?hidden=${!needsVehicles}>
      <p>Say where the relay vehicles are. Nobody can be covered without one.</p>
      <div class="actions">
        <button @click=${vehicleDialog}>Add the first vehicle</button>
        <button @click=${fleetListDialog}>Add a list of vehicles</button>
      </div>
    </div>
    <div ?hidden=${!needsTeams}>
      <p>Name the teams, and print a code for each team’s and driver’s phone.</p>
      <div class="actions">
        <button @click=${accessScreen}>Add teams and print codes</button>
      </div>
    </div>
  `;
}
