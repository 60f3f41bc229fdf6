// The vehicle's order, and what its driver has answered.

import { Link } from "../phone/link.js";
import { position } from "../phone/position.js";
import { keep, recall } from "../phone/storage.js";
import { ApiError } from "../shared/api.js";
import { now, serviceTime, uptime } from "../shared/clock.js";
import { course } from "../shared/geo.js";
import { waypointOf } from "../shared/orders.js";
import { newsIn } from "./news.js";

const STATUS_EVERY_MS = 10_000;
const RELAYS_EVERY_MS = 30_000;

/** @extends {Link<Briefing>} */
export class Duty extends Link {
  /**
   * The last order that the driver answered, or a later one that asks nothing more.
   * @type {Order | null}
   */
  accepted = null;
  /** What the driver has yet to answer. It stays even if the order changes back. */
  change = "";
  /**
   * The reason that the driver is being asked for.
   * @type {"unable" | "relief" | null}
   */
  asking = null;
  sentAt = Number.NEGATIVE_INFINITY;
  relaysAskedAt = Number.NEGATIVE_INFINITY;

  /** @param {string} incident @param {string} id */
  constructor(incident, id) {
    super(incident, "vehicles", id);
    Object.assign(this, recall(`${this.path}/answered`));
  }

  get vehicle() {
    return this.news?.vehicle ?? null;
  }

  get beat() {
    return { path: `${this.path}/status`, body: {} };
  }

  get knownCover() {
    return this.kept.relays ?? [];
  }

  /** The newest value that the driver gave and has yet to get through. @param {string} field */
  unsent(field) {
    return this.outbox.messages.findLast(({ body }) => field in body)?.body[field];
  }

  /** The driver may leave only on the service's word. */
  get relief() {
    const unsent = this.unsent("relief");
    if (unsent !== undefined) return unsent ? "unsent" : null;
    if (!this.vehicle?.relief_asked_at) return null;
    return waypointOf(this.vehicle) ? "asked" : "granted";
  }

  /** The waypoint, if the driver has said that the vehicle is there. */
  get post() {
    const { vehicle, change } = this;
    const isThere = vehicle?.state === "arrived" && !change && !this.unsent("state");
    return isThere ? waypointOf(vehicle) : null;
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

  get alarm() {
    if (this.change) return { cause: this.change, insists: true };
    if (this.isInNoGo) return { cause: "no-go" };
    return { cause: this.offPostM ? "off post" : this.confirmWithinMs === null ? "" : "confirm" };
  }

  /**
   * "Arrived" with no place makes the service assume the waypoint, so only a tap may send it.
   * @param {string} label
   * @param {{state: string, reason?: string, cause?: string, relief?: boolean}} said
   * @param {Order | null} shown The order that was on the screen.
   */
  answer(label, said, shown) {
    const { fix } = position();
    const place =
      (said.state === "arrived" || said.cause) && fix ? { lat: fix.lat, lon: fix.lon } : {};
    const body = { seq: shown?.seq ?? 0, ...said, ...place };
    if (!this.say({ kind: "status", label, body })) return;
    Object.assign(this, { accepted: shown, change: "", asking: null });
    this.compareOrders(this.vehicle);
  }

  /** Neither answers an order. @param {string | null} reason Null takes the request back. */
  askForRelief(reason) {
    const body = reason ? { relief: true, reason } : { relief: false };
    this.say({ kind: "status", label: reason ? "I need relief" : "Cancel relief", body });
    this.asking = null;
  }

  /** While the link is up, each routine status carries the fix. */
  collect() {
    const { fix } = position();
    if (!this.failure || !fix || fix.takenAt - this.sentAt < STATUS_EVERY_MS) return;
    this.sentAt = fix.takenAt;
    const body = { lat: fix.lat, lon: fix.lon };
    this.outbox.add({ kind: "fix", label: "Position", body }, fix.takenAt);
  }

  /** @param {Unsent} item @param {string} at */
  async deliver({ body }, at) {
    /** @type {LiveVehicle} */
    const vehicle = await this.send({ ...body, at });
    if (this.news) this.remember({ news: { ...this.news, vehicle } });
    this.compareOrders(vehicle);
    if (body.state === "unable" && !body.cause && vehicle.available)
      throw new ApiError(409, "later news of this vehicle came first; say it again if it holds");
  }

  async read() {
    /** @type {Briefing} */
    const briefing = await this.call("GET", `${this.path}/briefing`);
    this.take(briefing);
    if (briefing.closed) return briefing;
    this.ground.follow(briefing.ground_changed_at, briefing.vehicle);
    this.followRelays();
    // Sent after the read, lest an old `seq` undo an acknowledgement that was taken by voice.
    const owesEcho = this.accepted && !this.change && !briefing.vehicle.acknowledged;
    const isDue = owesEcho || uptime() - this.sentAt >= STATUS_EVERY_MS;
    if (isDue && !this.outbox.items.length) {
      briefing.vehicle = await this.send(this.routineStatus());
      this.sentAt = uptime();
      this.take(briefing);
    }
    return briefing;
  }

  /** No order waits for this. If it fails, the last that were known stay. */
  followRelays() {
    if (uptime() - this.relaysAskedAt < RELAYS_EVERY_MS) return;
    this.relaysAskedAt = uptime();
    this.call("GET", `${this.path}/other-relays`).then(
      ({ items }) => this.remember({ relays: items }),
      () => {},
    );
  }

  routineStatus() {
    const [seq, { fix }] = [this.accepted?.seq ?? 0, position()];
    if (!fix) return { seq };
    const at = new Date(serviceTime(fix.takenAt)).toISOString();
    return { seq, lat: fix.lat, lon: fix.lon, at };
  }

  /** @param {Briefing} news */
  take(news) {
    const { vehicle } = news;
    this.remember({ news });
    if (vehicle.acknowledged && !this.unsent("state"))
      [this.accepted, this.change] = [vehicle.order, ""];
    this.compareOrders(vehicle);
  }

  /** @param {LiveVehicle | null} vehicle */
  compareOrders(vehicle) {
    const order = vehicle?.order;
    if (!order) return;
    // A driver who said "Unable" expects to be stood by.
    const isUnable = vehicle.state === "unable" || Boolean(vehicle.cause);
    const isExpected = isUnable && order.action === "standby";
    const change = isExpected ? "" : newsIn(order, this.accepted);
    if (change && !this.change) this.asking = null;
    if (change) this.change = change;
    else if (this.change && !isExpected) this.change = "The order has changed again.";
    else [this.accepted, this.change] = [order, ""];
    keep(`${this.path}/answered`, { accepted: this.accepted, change: this.change });
  }
}
