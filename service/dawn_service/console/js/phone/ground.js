// The no-go areas, and the roads around a vehicle, kept for when there is no link.

import { get } from "../shared/api.js";
import { uptime } from "../shared/clock.js";
import { course } from "../shared/geo.js";
import { keep, recall } from "./storage.js";

const REFETCH_AFTER_M = 2000;
const RETRY_AFTER_MS = 5000;
const ANSWER_WITHIN_MS = 60_000;

/** @typedef {Surroundings & {path: string, changedAt: string, way: string, origin: Place}} Cutout */

export class Ground {
  fetchAt = 0;

  /** @param {string} kind @param {string} path The team's or the vehicle's. */
  constructor(kind, path) {
    this.path = path;
    // A browser keeps only one of each kind, since it is large.
    this.key = `ground/${kind}`;
    const kept = recall(this.key);
    /** @type {Cutout | null} */
    this.cutout = kept?.path === path ? kept : null;
  }

  get noGo() {
    return this.cutout?.no_go ?? [];
  }

  /**
   * Fetches it again if it or the way has changed. No order waits for this.
   * @param {string} changedAt @param {LiveVehicle} [vehicle] A team gets no roads, and has no way.
   */
  async follow(changedAt, vehicle) {
    const { cutout, path } = this;
    const way = [vehicle?.order?.lat, vehicle?.order?.lon].join();
    const origin = { lat: vehicle?.lat ?? 0, lon: vehicle?.lon ?? 0 };
    const isCurrent =
      cutout?.changedAt === changedAt &&
      cutout.way === way &&
      course(cutout.origin, origin).metres < REFETCH_AFTER_M;
    if (isCurrent || uptime() < this.fetchAt) return;
    this.fetchAt = Number.POSITIVE_INFINITY;
    try {
      const found = await get(`${path}/surroundings`, ANSWER_WITHIN_MS);
      this.cutout = { ...found, path, changedAt, way, origin };
      keep(this.key, this.cutout);
      this.fetchAt = 0;
    } catch {
      this.fetchAt = uptime() + RETRY_AFTER_MS;
    }
  }
}
