// What the part of the address after "#" says: which network, which page, and which time.

export const current = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

/** A link to `{network, view, ap, station, since, until, last}`. Absent parts are left out. */
export const to = (place) => `#${new URLSearchParams(Object.entries(place).filter(([, value]) => value != null))}`;

/** Changes the address without leaving the page, so that it can be bookmarked and shared. */
export const amend = (changes) => history.replaceState(null, "", to({ ...current(), ...changes }));
