// The vehicle's order, and what its driver has answered.

import { call, get, hasStatus, messageOf } from "../shared/api.js";
import { greet, mayHaveSlept, now, serviceTime, uptime } from "../shared/clock.js";
import { course } from "../shared/geo.js";
import { waypointOf } from "../shared/orders.js";
import { newsIn } from "./news.js";
import { position } from "./position.js";

const ANSWER_WITHIN_MS = 6000;
const STATUS_EVERY_MS = 10_000;
const OUTDATED_AFTER_MS = 15_000;

/**
 * @typedef {import("./position.js").Reading} Reading
 * @typedef {{state: string, tappedAt: number, fix: Reading | null}} Answer
 */

/** @param {number} moment An `uptime`. */
const stamp = (moment) => new Date(serviceTime(moment)).toISOString();

/** @param {Reading} fix */
const measured = ({ lat, lon, takenAt }) => ({ lat, lon, at: stamp(takenAt) });

export class Duty {
  /** @type {Vehicle | null} */
  vehicle = null;
  /**
   * The last order that the driver answered, or a later one that asks nothing more.
   * @type {Order | null}
   */
  accepted = null;
  /** What the driver has yet to answer. It stays even if the order changes back. */
  news = "";
  /**
   * An answer that has yet to get through.
   * @type {Answer | null}
   */
  unsent = null;
  heardAt = 0;
  sentAt = Number.NEGATIVE_INFINITY;
  failure = "";
  /** The link itself is bad, so trying again will not help. */
  isRefused = false;

  /** @param {string} incident @param {string} id */
  constructor(incident, id) {
    this.id = id;
    this.path = `/incidents/${encodeURIComponent(incident)}/vehicles/${encodeURIComponent(id)}`;
  }

  get isOutdated() {
    const isOverdue = this.vehicle !== null && uptime() - this.heardAt > OUTDATED_AFTER_MS;
    return Boolean(this.failure) || isOverdue;
  }

  /** The waypoint, if the driver has said that the vehicle is there. */
  get post() {
    const { vehicle, news, unsent } = this;
    return vehicle?.state === "arrived" && !news && !unsent ? waypointOf(vehicle) : null;
  }

  /** How far from its waypoint a vehicle that has "arrived" is, if that is too far. */
  get offPostM() {
    const [{ post }, { fix }] = [this, position()];
    if (!post) return null;
    if (!fix) return this.vehicle?.off_post_m ?? null;
    const { metres } = course(fix, post);
    return metres > post.tolerance_m ? metres : null;
  }

  /** The time left to say "Still here", once half the life of an unmeasured position is gone. */
  get confirmWithinMs() {
    const { position_at, position_expires_at, position_is_fresh } = this.vehicle ?? {};
    if (!this.post || position().fix) return null;
    if (!position_is_fresh) return 0;
    // What the operator vouches for is not the driver's to renew.
    if (!position_at || !position_expires_at || this.vehicle?.position_source === "voice")
      return null;
    const expiresAt = Date.parse(position_expires_at);
    const leftMs = expiresAt - now();
    return leftMs < (expiresAt - Date.parse(position_at)) / 2 ? Math.max(0, leftMs) : null;
  }

  /** @param {string} state @param {Order | null} shown The order that was on the screen. */
  answer(state, shown) {
    this.accepted = shown;
    this.news = "";
    this.unsent = { state, tappedAt: uptime(), fix: position().fix };
    this.compareOrders();
  }

  /** Reads the order, and sends what is due. */
  async exchange() {
    try {
      const isDue = uptime() - this.sentAt >= STATUS_EVERY_MS;
      if (isDue || this.unsent || mayHaveSlept()) await greet(ANSWER_WITHIN_MS);
      // Read first, lest an old `seq` undo an acknowledgement that the operator took by voice.
      this.take(await get(this.path, ANSWER_WITHIN_MS));
      const owesEcho = this.accepted && !this.news && !this.vehicle?.acknowledged;
      if (isDue || this.unsent || owesEcho) await this.send();
      Object.assign(this, { heardAt: uptime(), failure: "", isRefused: false });
    } catch (error) {
      this.failure = messageOf(error);
      this.isRefused = hasStatus(error, 401, 403, 404);
    }
  }

  async send() {
    const answer = this.unsent;
    const status = { seq: this.accepted?.seq ?? 0, ...this.report(answer) };
    const vehicle = await call("POST", `${this.path}/status`, status, ANSWER_WITHIN_MS);
    if (!answer) this.sentAt = uptime();
    if (this.unsent === answer) this.unsent = null;
    this.take(vehicle);
  }

  /**
   * "Arrived" with no place makes the service assume the waypoint, so only a tap may send it,
   * dated when it was made.
   * @param {Answer | null} answer
   */
  report(answer) {
    const fix = position().fix ?? answer?.fix;
    if (!answer) return fix && measured(fix);
    const { state, tappedAt } = answer;
    if (state !== "arrived") return { state };
    return { state, ...(fix ? measured(fix) : { at: stamp(tappedAt) }) };
  }

  /** @param {Vehicle} vehicle */
  take(vehicle) {
    this.vehicle = vehicle;
    if (vehicle.acknowledged && !this.unsent) [this.accepted, this.news] = [vehicle.order, ""];
    this.compareOrders();
  }

  compareOrders() {
    const order = this.vehicle?.order;
    if (!order) return;
    const change = newsIn(order, this.accepted);
    if (change) this.news = change;
    else if (this.news) this.news = "The order has changed again.";
    else this.accepted = order;
  }
}
