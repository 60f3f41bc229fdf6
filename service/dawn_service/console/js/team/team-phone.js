// One phone of a team: where it is, and what it has said.

import { Link } from "../phone/link.js";
import { lastFix, position } from "../phone/position.js";
import { keep, recall } from "../phone/storage.js";
import { ApiError, hasStatus, randomId } from "../shared/api.js";
import { now, serviceTime, uptime } from "../shared/clock.js";
import { squareName } from "../shared/format.js";
import { hasLeft, verdictOf } from "./verdict.js";

const FIX_EVERY_MS = 10_000;
// With no fix to send for so long, the page keeps its rhythm with a sign of life.
const SILENT_AT_MOST_MS = 11_500;
const HURRIED_FIX_EVERY_MS = 2000;
export const CHECK_WORDS = ["No signal here", "Loud and clear"];

/**
 * `where` is as the API takes it. Words typed with no link are `spoken`, and are read when sent.
 * @typedef {{where: Place | {usng: string} | {spoken: string}, name: string, place?: Place}} Spot
 * @typedef {Spot & {at: number}} DatedSpot
 */

// Several phones may have scanned one code.
const DEVICE = recall("device") ?? randomId();
keep("device", DEVICE);

/** @extends {Link<Outlook>} */
export class TeamPhone extends Link {
  /** The last fix that went into the outbox. @type {Reading | null} */
  collected = null;
  collectedAt = Number.NEGATIVE_INFINITY;
  /** @type {{label: string, at: number} | null} */
  lastSaid = null;
  sentAt = uptime();
  wasDark = false;

  /** @param {string} incident @param {string} id */
  constructor(incident, id) {
    super(incident, "teams", id);
    /**
     * The last place that was typed in.
     * @type {DatedSpot | null}
     */
    this.typed = recall(`${this.path}/typed`);
  }

  /**
   * The newest that is known of where this phone is.
   * @returns {DatedSpot | null}
   */
  get here() {
    const [{ fix }, { typed }, judged] = [position(), this, this.news?.place];
    /** @param {Place} place @param {string} name @param {number} at */
    const spot = ({ lat, lon }, name, at) => ({
      where: { lat, lon },
      place: { lat, lon },
      name,
      at,
    });
    if (fix) return spot(fix, "Where you stand", serviceTime(fix.takenAt));
    if (!judged || (typed && typed.at > Date.parse(judged.at))) return typed;
    return spot(judged, squareName(judged), Date.parse(judged.at));
  }

  /** Its own fix or typed place, whichever is newer. Another phone's place would mislead. */
  get place() {
    const { measured, typed } = this;
    const isTyped = typed?.place && !position().fix && typed.at > (measured?.at ?? 0);
    return isTyped && typed.place ? { ...typed.place, at: typed.at } : measured;
  }

  /** 0, 0 is how a receiver says that it has no fix. */
  get beat() {
    return { path: `${this.path}/position`, body: { lat: 0, lon: 0, device: DEVICE } };
  }

  get knownCover() {
    const { nearest, covered, weak, place, relays = [] } = this.news ?? {};
    const close = covered && !weak ? place : nearest;
    return close ? [close, ...relays] : relays;
  }

  /** By its own place, or else by the one that the service judged. */
  get isInNoGo() {
    return super.isInNoGo || Boolean(this.news?.in_no_go && (this.isLive || !position().fix));
  }

  /**
   * This phone's call for help, until it is cancelled.
   * @returns {{receivedAt?: number, seenAt?: string | null, isRefused?: boolean} | null}
   */
  get help() {
    return recall(`${this.path}/help`);
  }

  /** @param {boolean} isWanted False cancels it. */
  callForHelp(isWanted) {
    keep(`${this.path}/help`, isWanted ? {} : null);
    const label = isWanted ? "Call for help" : "Cancel the call for help";
    this.outbox.addUrgent({ kind: "help", label, body: {} });
    this.lastSaid = isWanted ? null : { label, at: now() };
  }

  /** Tells the service what is wanted now. A repeat moves the call, and asks who has seen it. */
  async sendHelp() {
    const path = `${this.path}/emergency?device=${DEVICE}`;
    if (!this.help) return this.call("DELETE", path);
    const known = this.here?.place ?? this.place;
    const place = known && { lat: known.lat, lon: known.lon };
    const is_repeat = Boolean(this.help.receivedAt);
    const { is_open, seen_at } = await this.call("PUT", path, { place, is_repeat });
    const { help } = this; // it may have been cancelled meanwhile, and even made again
    if (!help || (is_repeat && !help.receivedAt)) return;
    const receipt = { receivedAt: help.receivedAt ?? now(), seenAt: seen_at };
    keep(`${this.path}/help`, is_open ? receipt : null);
    if (!is_open) this.notify("Command has ended your call for help. Call again if you need to.");
  }

  /** A refusal must not stop the news of cover. */
  async repeatHelp() {
    try {
      await this.sendHelp();
    } catch (error) {
      if (!hasStatus(error, 409, 422)) throw error;
      if (this.help) keep(`${this.path}/help`, { isRefused: true });
    }
  }

  /** It sounds when cover is lost, and not again each time that a poor link comes back. */
  get alarm() {
    const { state } = verdictOf(this);
    if (state !== "unknown") this.wasDark = state !== "covered";
    if (this.isInNoGo) return { cause: "no-go" };
    return { cause: this.wasDark ? "dark" : "" };
  }

  collect() {
    const { fix } = position();
    const isUrgent = this.isLive && this.news?.place && hasLeft(this.news, lastFix());
    const everyMs = isUrgent ? HURRIED_FIX_EVERY_MS : FIX_EVERY_MS;
    if (!fix || fix === this.collected || uptime() - this.collectedAt < everyMs) return;
    [this.collected, this.collectedAt] = [fix, uptime()];
    const body = { lat: fix.lat, lon: fix.lon, accuracy_m: fix.accuracy };
    this.outbox.add({ kind: "fix", label: "Position", body }, fix.takenAt);
  }

  /** @param {string} kind @param {string} label @param {Record<string, unknown>} body */
  tell(kind, label, body) {
    const isKept = this.say({ kind, label, body });
    this.lastSaid = isKept ? { label, at: now() } : null;
    return isKept;
  }

  /** What was refused must not be shown as sent. @param {string} words */
  notify(words) {
    this.lastSaid = null;
    super.notify(words);
  }

  /** @param {Reading} fix */
  sayFix({ lat, lon, accuracy }) {
    this.tell("position", "We are here", { lat, lon, accuracy_m: accuracy });
  }

  /** It moves only this phone: a busy report would move the whole team. @param {Spot} spot */
  sayHere(spot) {
    if (!this.tell("position", `We are at ${spot.name}`, { ...spot.where })) return;
    this.typed = { ...spot, at: now() };
    keep(`${this.path}/typed`, this.typed);
  }

  /** @param {Spot | null} spot Null takes it back. */
  sayGoing(spot) {
    if (spot) this.tell("destination", `Going to ${spot.name}`, { ...spot.where });
    else this.tell("staying", "Staying here", {});
  }

  /** @param {boolean} heard @param {Spot} spot */
  sayCheck(heard, spot) {
    this.tell("check", CHECK_WORDS[Number(heard)], { ...spot.where, heard });
  }

  /**
   * It never says `busy`, which would move the whole team there.
   * @param {string} label @param {Spot} spot
   * @param {{state?: "cleared" | "raw", ci?: number, responders?: number}} fields
   */
  report(label, spot, fields) {
    this.tell("report", label, { ...spot.where, ...fields });
  }

  /** @param {string} text @returns {Promise<PlaceReading[]>} */
  async readPlaces(text) {
    const query = new URLSearchParams({ text });
    return (await this.call("GET", `${this.incidentPath}/places?${query}`)).items;
  }

  /** @param {PlaceReading} reading */
  isVague(reading) {
    return reading.precision_m > (this.news?.square_m ?? Number.POSITIVE_INFINITY);
  }

  /** Nobody is there to choose, so words that leave any doubt are refused. @param {string} text */
  async onlyPlace(text) {
    const found = await this.readPlaces(text);
    if (found.length === 1 && !this.isVague(found[0])) return { usng: found[0].usng };
    throw new ApiError(422, "it could mean more than one square; give the place again");
  }

  /** @param {Unsent} item @param {string} at */
  async deliver({ id, kind, body: { spoken, ...given } }, at) {
    const body = { ...given, ...(spoken ? await this.onlyPlace(String(spoken)) : {}) };
    if (kind === "help") await this.sendHelp();
    else if (kind === "report")
      await this.call("POST", `${this.incidentPath}/reports`, { ...body, id, at });
    else if (kind === "check")
      await this.call("POST", `${this.incidentPath}/radio-checks`, { ...body, id, at });
    else if (kind === "destination") await this.call("PUT", `${this.path}/destination`, body);
    else if (kind === "staying") await this.call("DELETE", `${this.path}/destination`);
    else await this.send({ ...body, at, device: DEVICE });
  }

  /** @param {object} body */
  send(body) {
    this.sentAt = uptime();
    return super.send(body);
  }

  async read() {
    /** @type {Outlook} */
    const outlook = await this.call("GET", `${this.path}/outlook?device=${DEVICE}`);
    if (outlook.closed) return outlook;
    if (this.help) await this.repeatHelp();
    this.ground.follow(outlook.ground_changed_at);
    const isDue = uptime() - this.sentAt > SILENT_AT_MOST_MS && !this.outbox.items.length;
    if (isDue) await this.send(this.beat.body);
    return outlook;
  }
}
