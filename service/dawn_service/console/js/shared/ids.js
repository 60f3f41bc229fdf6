// Ids for things that people know by name. They agree with the service's for Latin letters.

const MOST_SLUG_LENGTH = 48;

/**
 * An id stays as it is, and "Engine 12" becomes `engine-12`.
 * @param {string} name
 * @param {string} noun
 */
export const idOf = (name, noun) => (/^[\w-]{1,64}$/.test(name) ? name : slugOf(name, noun));

/**
 * With a digest of the name, if some of its letters would be lost.
 * @param {string} name
 * @param {string} noun Stands in for a name with no Latin letter or digit.
 */
export function slugOf(name, noun) {
  const plain = name.normalize("NFKD").toLowerCase().replaceAll(/\p{M}/gu, "");
  const slug = plain.match(/\w+/g)?.join("-") ?? "";
  const losesLetters = /[\p{L}\p{N}]/u.test(plain.replaceAll(/\w/g, ""));
  if (slug && !losesLetters && slug.length <= MOST_SLUG_LENGTH) return slug;
  const spelling = name.normalize("NFKC").toLowerCase().replaceAll(/\s/g, "");
  return `${slug.slice(0, MOST_SLUG_LENGTH) || noun}-${digest(spelling)}`;
}

/** @param {string} text */
const digest = (text) =>
  new TextEncoder()
    .encode(text)
    .reduce((sum, byte) => (sum * 257 + byte) % 2_147_483_647, 0)
    .toString(36);

/**
 * The id of the one that already has this name, or else a new one.
 * @param {string} name
 * @param {Iterable<{id: string, name?: string}>} known
 * @param {string} noun
 */
export const idAmong = (name, known, noun) =>
  [...known].find((each) => each.name === name)?.id ?? idOf(name, noun);
