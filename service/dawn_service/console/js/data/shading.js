import { request, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { here } from "./store.js";

// The hillshade's grey for level ground, with the sun 45° up.
const LEVEL = 180;
const MOONLIGHT = [150, 170, 190];

/** @param {string} path Of a picture of the open incident. */
export async function readPicture(path) {
  const signal = AbortSignal.timeout(SLOW_TIMEOUT_MS);
  const response = await request(`/api/v1${here(path)}`, { signal });
  return createImageBitmap(await response.blob());
}

/**
 * The hillshade, to lay over the map. A light map takes shadows and highlights. A dark one can show
 * no shadow, so all its ground is lit, each slope by as much as it faces the sun.
 */
export async function readShading() {
  const picture = await readPicture("/elevation/hillshade.png");
  const { width, height } = picture;
  const canvas = new OffscreenCanvas(width, height);
  const context = /** @type {OffscreenCanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.drawImage(picture, 0, 0);
  const [light, dark] = [context.getImageData(0, 0, width, height), new ImageData(width, height)];
  const [day, night] = [light.data, dark.data];
  for (let at = 0; at < day.length; at += 4) {
    const [grey, alpha] = [day[at], day[at + 3]];
    night.set(MOONLIGHT, at);
    night[at + 3] = alpha * 0.6 * (grey / 255) ** 2;
    day.fill(grey > LEVEL ? 255 : 0, at, at + 3);
    day[at + 3] = (alpha * Math.abs(grey - LEVEL)) / LEVEL;
  }
  return { light: await createImageBitmap(light), dark: await createImageBitmap(dark) };
}
