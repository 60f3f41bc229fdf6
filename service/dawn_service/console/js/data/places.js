import { get } from "../shared/api.js";
import { here } from "./store.js";

/**
 * The places that the service takes some words to mean, likeliest first.
 * @param {string} text
 * @returns {Promise<PlaceReading[]>}
 */
export const readPlaces = async (text) =>
  (await get(here(`/places?text=${encodeURIComponent(text)}`))).items;

/** @param {PlaceReading} reading @returns {Cell | null} */
export const squareOf = ({ row, col, on_grid }) => (on_grid ? { row, col } : null);
