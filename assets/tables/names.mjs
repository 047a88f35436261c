// Which asset a typed or pasted name means.

const LEAST_LIKENESS = 0.5;

const folded = (name) => name.trim().toLowerCase();

/** A name without case, spaces and punctuation. A last sign stays, since A− is not A. */
const plainName = (name) => folded(name).replaceAll(/[\s.,'’_/()]|-(?=.)/gu, "");

/**
 * Gives a function from a name as it is written to the asset's own, or undefined.
 * `spellings` are pairs of those two. Punctuation is overlooked where that leaves one asset.
 */
export function nameFinder(spellings) {
  const exact = new Map(spellings.map(([given, name]) => [folded(given), name]));
  const loose = new Map();
  for (const [given, name] of spellings) {
    const key = plainName(given);
    loose.set(key, !key || (loose.has(key) && loose.get(key) !== name) ? undefined : name);
  }
  return (text) => exact.get(folded(text)) ?? loose.get(plainName(text));
}

const letterPairs = (name) => {
  const letters = [..." ".concat(plainName(name), " ")];
  return new Set(letters.slice(1).map((letter, k) => letters[k] + letter));
};

/** The one of the `names` that shares the most pairs of letters with the text, if it stands out. */
export function likelyName(text, names) {
  const own = letterPairs(text);
  const likeness = (name) => {
    const pairs = [...letterPairs(name)];
    return (2 * pairs.filter((pair) => own.has(pair)).length) / (own.size + pairs.length);
  };
  const [best, next] = names.map((name) => [likeness(name), name]).sort(([a], [b]) => b - a);
  return best?.[0] >= LEAST_LIKENESS && best[0] !== next?.[0] ? best[1] : undefined;
}
