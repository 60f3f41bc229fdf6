import { forward } from "/assets/vendor/mgrs/dist/mgrs.esm.js";

const EARTH_RADIUS_M = 6_371_009;
const RADIAN = Math.PI / 180;
export const METRES_PER_DEGREE = EARTH_RADIUS_M * RADIAN;
const WINDS = "north north-east east south-east south south-west west north-west".split(" ");

/**
 * Empty near the poles, where there is no UTM.
 * @param {Place} place
 * @param {number} [cellM]
 */
export function usng({ lat, lon }, cellM = 1) {
  if (!(lat >= -80 && lat <= 84 && Math.abs(lon) <= 180)) return "";
  const digits = 5 - Math.min(Math.floor(Math.log10(cellM)), 4);
  const parts = new RegExp(`^(.+)(..)(.{${digits}})(.{${digits}})$`);
  return forward([lon, lat], digits).replace(parts, "$1 $2 $3 $4");
}

/**
 * The great circle's length, and its first bearing from true north.
 * @param {Place} from
 * @param {Place} to
 */
export function course(from, to) {
  const [start, end, across] = [from.lat, to.lat, to.lon - from.lon].map((d) => d * RADIAN);
  const east = Math.cos(end) * Math.sin(across);
  const north =
    Math.cos(start) * Math.sin(end) - Math.sin(start) * Math.cos(end) * Math.cos(across);
  const along =
    Math.sin(start) * Math.sin(end) + Math.cos(start) * Math.cos(end) * Math.cos(across);
  return {
    metres: EARTH_RADIUS_M * Math.atan2(Math.hypot(east, north), along),
    bearing: Math.round(Math.atan2(east, north) / RADIAN + 360) % 360,
  };
}

/**
 * Whole metres east and south of an origin close by.
 * @param {Place} origin @param {number[]} point Longitude first.
 */
export function project(origin, [lon, lat]) {
  const east = (((lon - origin.lon + 540) % 360) - 180) * Math.cos(origin.lat * RADIAN);
  return [east, origin.lat - lat].map((degrees) => Math.round(degrees * METRES_PER_DEGREE));
}

/** The point of an edge that is nearest to the origin. @param {number[][]} edge */
export function nearestOn([[x, y], [u, v]]) {
  const [dx, dy] = [u - x, v - y];
  const along = Math.min(Math.max(-(x * dx + y * dy) / (dx ** 2 + dy ** 2 || 1), 0), 1);
  return [x + along * dx, y + along * dy];
}

/** @param {number} bearing */
export const wind = (bearing) => WINDS[Math.round(bearing / 45) % 8];

/** A compass needle points elsewhere, so it says which north. @param {number} bearing */
export const bearingWords = (bearing) => `${bearing}° true, ${wind(bearing)}`;

/** @param {Outline | Zone} outline @returns {number[][][]} */
export const ringsOf = (outline) =>
  /** @type {number[][][]} */ (
    outline.type === "Polygon" ? outline.coordinates : outline.coordinates.flat()
  );
