import qrcode from "/assets/vendor/qrcode-generator/dist/qrcode.mjs";
import { toast } from "../data/act.js";
import { current, here } from "../data/store.js";
import { call, messageOf } from "../shared/api.js";
import { html } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { field } from "./fields.js";

const LOOPBACK = /\/\/(localhost|127\.|\[::1\])/;
const QUIET_MODULES = 4;

/** @param {string} text */
function qrPicture(text) {
  const code = qrcode(0, "M");
  code.addData(text);
  code.make();
  const count = code.getModuleCount();
  let path = "";
  for (let row = 0; row < count; row++) {
    for (let col = 0; col < count; col++)
      if (code.isDark(row, col)) path += `M${col} ${row}h1v1h-1z`;
  }
  const side = count + 2 * QUIET_MODULES;
  return html`
    <svg
      class="qr"
      role="img"
      aria-label="The link as a QR code"
      viewBox="${-QUIET_MODULES} ${-QUIET_MODULES} ${side} ${side}"
    >
      <path d=${path}></path>
    </svg>
  `;
}

/** @param {string} vehicle */
export async function driverLinkDialog(vehicle) {
  const made = await call("POST", here(`/vehicles/${vehicle}/token`)).catch((error) =>
    toast(messageOf(error), true),
  );
  if (!made) return;
  const fragment = new URLSearchParams({
    token: made.token,
    incident: current().incident.id,
    vehicle,
  });
  openDialog({
    title: `Link for the driver of ${vehicle}`,
    body(dialog) {
      const origin = dialog.text("origin").replace(/\/+$/, "") || location.origin;
      const link = `${origin}/driver#${fragment}`;
      const hint = LOOPBACK.test(origin)
        ? "A phone cannot reach this address. Start DAWN with --host 0.0.0.0, and give this computer’s address on the network."
        : "The phone must be on a network that reaches it.";
      return html`
        ${field("Address of this service", "origin", { value: location.origin, hint })}
        ${qrPicture(link)}
        <a href=${link} target="_blank">${link}</a>
        <p>
          <small>
            Whoever has the link can read this vehicle’s order and send its status, and nothing
            else.
          </small>
        </p>
      `;
    },
  });
}
