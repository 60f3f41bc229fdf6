import { request, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { here } from "./store.js";

// The hillshade's grey for level ground, with the sun 45° up.
const LEVEL = 180;

/** The hillshade as shadows and highlights, which leave level ground its colour in either theme. */
export async function readShading() {
  const signal = AbortSignal.timeout(SLOW_TIMEOUT_MS);
  const response = await request(`/api/v1${here("/elevation/hillshade.png")}`, { signal });
  const picture = await createImageBitmap(await response.blob());
  const canvas = new OffscreenCanvas(picture.width, picture.height);
  const context = /** @type {OffscreenCanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.drawImage(picture, 0, 0);
  const image = context.getImageData(0, 0, picture.width, picture.height);
  const { data } = image;
  for (let at = 0; at < data.length; at += 4) {
    const light = data[at] - LEVEL;
    data.fill(light > 0 ? 255 : 0, at, at + 3);
    data[at + 3] *= Math.abs(light) / LEVEL;
  }
  return createImageBitmap(image);
}
