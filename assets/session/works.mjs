// The list of recent work, newest first. A work is { id, title, assets, view, expires }.

const VERSION = 1;
const MOST = 20;

export const stored = (works) => ({ version: VERSION, works });

/** `expires` is in seconds, and null for a link. */
export const unexpired = (saved, now) =>
  saved?.version === VERSION ? saved.works.filter(({ expires }) => !expires || expires > now) : [];

/** It takes the place of the `earlier` frontier that it follows on from. */
export function withWork(works, work, earlier) {
  const expires = Number.isFinite(work.expires) ? work.expires : null;
  const others = works.filter(({ id }) => id !== work.id && id !== earlier);
  return [{ ...work, expires }, ...others].slice(0, MOST);
}
