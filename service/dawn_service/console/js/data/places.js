import { get } from "../shared/api.js";
import { counted } from "../shared/format.js";
import { here } from "./store.js";

/**
 * The places and streets that the service takes some words to mean, likeliest first.
 * @param {string} text
 * @returns {Promise<Places>}
 */
export const readPlaces = (text) => get(here(`/places?text=${encodeURIComponent(text)}`));

/**
 * For where there is no grid to go by.
 * @param {string} text
 * @returns {Promise<Place>}
 */
export const readFullPlace = (text) => get(`/place?text=${encodeURIComponent(text)}`);

/** @type {Places} */
export const NO_PLACES = { items: [], streets: [], is_guess: false };

/**
 * The place, if there is no doubt which is meant. A street that leaves its square is in doubt.
 * @param {Places} places
 */
export const onlyPlace = ({ items, streets, is_guess }) =>
  items.length === 1 && !is_guess && streets.every(({ squares }) => squares === 1)
    ? items[0]
    : null;

/** @param {Street[]} streets */
export const streetWords = (streets) =>
  streets.length === 1
    ? `${streets[0].name} runs through ${counted(streets[0].squares, "square")}.`
    : `${streets.length} streets: ${streets.map(({ name }) => name).join(", ")}.`;

/** @param {PlaceReading} reading @returns {Cell | null} */
export const squareOf = ({ row, col, on_grid }) => (on_grid ? { row, col } : null);
