// A driver's link opened on the operator's laptop must not sign the console out.
const KEY = location.pathname === "/driver" ? "dawn.driver-token" : "dawn.token";

export const storedToken = () => localStorage.getItem(KEY);

/** @param {string} token */
export const storeToken = (token) => localStorage.setItem(KEY, token);

export function signOut() {
  localStorage.removeItem(KEY);
  location.reload();
}

/** Moves a sign-in link's token into storage, and the rest of its fragment into the query. */
export function takeLink() {
  const query = new URLSearchParams(location.search);
  for (const [name, value] of new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B"))) {
    if (name === "token") storeToken(value);
    else query.set(name, value);
  }
  history.replaceState(null, "", location.pathname + (query.size ? `?${query}` : ""));
  addEventListener("hashchange", () => location.reload());
  return query;
}
