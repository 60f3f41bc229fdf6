const FRESH_MS = 30_000;
const ROUGHEST_M = 150;
const ASK_EVERY_MS = 5000;

/** @type {GeolocationPosition | null} */
let fix = null;
let failure = "Looking for this phone’s position…";

/**
 * The phone's place if it can be trusted, or else why not.
 * @returns {{place: Place | null, lack: string}}
 */
export function position() {
  if (!isSecureContext) return { place: null, lack: "Browsers give no position over plain HTTP." };
  if (!fix || Date.now() - fix.timestamp > FRESH_MS) return { place: null, lack: failure };
  const { latitude, longitude, accuracy } = fix.coords;
  if (accuracy > ROUGHEST_M)
    return { place: null, lack: "This phone’s position is too rough to use." };
  return { place: { lat: latitude, lon: longitude }, lack: "" };
}

/**
 * Asks again and again, since a watch falls silent when the phone stands still.
 * @param {() => void} changed
 */
export function trackPosition(changed) {
  if (!isSecureContext) return;
  function again() {
    changed();
    setTimeout(() => trackPosition(changed), ASK_EVERY_MS);
  }
  navigator.geolocation.getCurrentPosition(
    (found) => {
      [fix, failure] = [found, "This phone has lost its position."];
      again();
    },
    ({ code, PERMISSION_DENIED }) => {
      failure =
        code === PERMISSION_DENIED
          ? "This page is not allowed to use the position."
          : "This phone has no position.";
      again();
    },
    { enableHighAccuracy: true, maximumAge: ASK_EVERY_MS, timeout: FRESH_MS },
  );
}
