// The incident's Meshtastic channel, and the login of its gateway.

import { current, here, mayChange } from "../../data/store.js";
import { call } from "../../shared/api.js";
import { html, nothing } from "../../shared/lit.js";
import { facts } from "../../views/pieces.js";
import { openDialog } from "../dialog.js";
import { field, tick } from "../fields.js";
import { sheetDialog } from "./sheet.js";

/** @param {MeshChannel & {password?: string}} channel */
const gatewaySettings = ({ name, address, port, tls, plain_port, user, password, root }) => ({
  Channel: name,
  "MQTT address": port ? `${address}:${port}` : "Your own broker’s",
  TLS: tls !== null && (tls ? "On" : "Off"),
  "With no TLS, as on Ethernet":
    tls && (plain_port ? `${address}:${plain_port}` : "Off. An admin starts DAWN with --mesh-port"),
  User: user,
  Password: password,
  "Root topic": root,
});

/** @param {import("./screen.js").Screen} screen */
export const mesh = ({ access: { mesh: channel }, refresh }) => html`
  <p>
    Radios share a private channel, and one of them on this network is the gateway. Once the channel
    is set up, add each radio as a device of its team or vehicle.
  </p>
  ${channel ? facts(gatewaySettings(channel)) : nothing}
  <fieldset class="beside" ?disabled=${!mayChange()}>
    <button type="button" class="primary" @click=${() => channelDialog(channel, refresh)}>
      ${channel ? "Renew the login or key" : "Set up the channel"}
    </button>
    <button type="button" ?hidden=${!channel} @click=${() => removalDialog(refresh)}>
      Remove the channel
    </button>
  </fieldset>
`;

/** @param {MeshChannel | null} old @param {() => unknown} changed */
function channelDialog(old, changed) {
  openDialog({
    title: "Meshtastic channel",
    verb: old ? "Renew" : "Set up",
    body: (dialog) => html`
      ${old ? tick("Make a new key, which every radio must scan again", "new-key", false) : nothing}
      ${
        old && !dialog.text("new-key")
          ? nothing
          : [
              field("Channel name", "name", {
                optional: true,
                pattern: "[A-Za-z0-9_\\-]{1,11}",
                hint: "Best left empty: a radio that has a name already keeps its old key",
              }),
              field("Key", "key", {
                optional: true,
                hint: "Only if the radios already share a private one. Left empty, one is made",
              }),
            ]
      }
      <p ?hidden=${!old}>The gateway is cut off until its new login is typed in.</p>
    `,
    async submit(dialog) {
      /** @type {NewMeshChannel} */
      const made = await call("PUT", here("/meshtastic"), {
        name: dialog.text("name") || undefined,
        key: dialog.text("key") || undefined,
        keep_key: old !== null && !dialog.text("new-key"),
      });
      changed();
      dialog.element.close();
      const about = current().incident.name;
      const cards = made.codes.map((code, n) => ({
        name: code.app,
        about,
        codes: [code],
        facts: { "Or run": made.commands[n] },
      }));
      sheetDialog([...cards, { name: "Gateway login", about, facts: gatewaySettings(made) }]);
      return undefined;
    },
  });
}

/** @param {() => unknown} removed */
function removalDialog(removed) {
  openDialog({
    title: "Remove the Meshtastic channel?",
    verb: "Remove",
    body: () => html`
      <p>The gateway is cut off, so no radio is heard and none gets a waypoint.</p>
    `,
    async submit() {
      await call("DELETE", here("/meshtastic"));
      await removed();
      return undefined;
    },
  });
}
