// The vehicle's order, and what its driver has answered.

import { call, get, hasStatus, messageOf } from "../shared/api.js";
import { waypointOf } from "../shared/orders.js";
import { position } from "./position.js";

const ANSWER_WITHIN_MS = 6000;
const STATUS_EVERY_MS = 10_000;

export class Duty {
  /** @type {Vehicle | null} */
  vehicle = null;
  /**
   * The last order that the driver answered.
   * @type {Order | null}
   */
  accepted = null;
  /**
   * An answer that has yet to get through.
   * @type {object | null}
   */
  unsent = null;
  heardAt = 0;
  sentAt = 0;
  failure = "";
  /** The link itself is bad, so trying again will not help. */
  isRefused = false;

  /** @param {string} incident @param {string} id */
  constructor(incident, id) {
    this.id = id;
    this.path = `/incidents/${encodeURIComponent(incident)}/vehicles/${encodeURIComponent(id)}`;
  }

  /** Whether the order asks for anything that the driver has not answered. */
  get isNew() {
    const [order, accepted] = [this.vehicle?.order, this.accepted];
    if (!order) return false;
    if (order.action === "standby") return accepted?.action === "goto";
    return accepted?.action !== "goto" || order.lat !== accepted.lat || order.lon !== accepted.lon;
  }

  /** @param {string} state */
  answer(state) {
    if (!this.vehicle) return;
    const place = position().place ?? (state === "arrived" ? waypointOf(this.vehicle) : null);
    this.accepted = this.vehicle.order;
    this.unsent = { state, seq: this.accepted?.seq, lat: place?.lat, lon: place?.lon };
  }

  /** Sends what is due, or else reads the order. */
  async exchange() {
    const answer = this.unsent;
    const status = answer ? { ...answer, ...position().place } : this.routineStatus();
    try {
      /** @type {Vehicle} */
      const vehicle = await (status
        ? call("POST", `${this.path}/status`, status, ANSWER_WITHIN_MS)
        : get(this.path, ANSWER_WITHIN_MS));
      if (status) this.sentAt = Date.now();
      if (this.unsent === answer) this.unsent = null;
      if (vehicle.acknowledged && !this.unsent) this.accepted = vehicle.order;
      Object.assign(this, { vehicle, heardAt: Date.now(), failure: "", isRefused: false });
    } catch (error) {
      this.failure = messageOf(error);
      this.isRefused = hasStatus(error, 401, 403, 404);
    }
  }

  // An order that changes only the squares covered asks nothing of the driver: it is just echoed.
  routineStatus() {
    if (!this.vehicle) return null;
    const { order, acknowledged } = this.vehicle;
    const owesEcho = order !== null && !acknowledged && !this.isNew;
    if (!owesEcho && Date.now() - this.sentAt < STATUS_EVERY_MS) return null;
    return { seq: (this.isNew ? this.accepted : order)?.seq ?? 0, ...position().place };
  }
}
