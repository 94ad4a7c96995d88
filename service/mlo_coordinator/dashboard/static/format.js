// Numbers, times and links as text.

export const UNKNOWN = "–";
export const BANDS = ["2.4", "5", "6"];

const tenths = new Intl.NumberFormat("en", { minimumFractionDigits: 1, maximumFractionDigits: 1 });

export const whole = (number) => Math.round(number).toLocaleString("en");

export const mbps = (number) => (number == null ? UNKNOWN : tenths.format(number));

export const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

export function signed(number) {
  const size = tenths.format(Math.abs(number));
  return size === "0.0" ? size : `${number > 0 ? "+" : "−"}${size}`;
}

export const percent = (share) => `${signed(100 * share)}%`;

export const share = (part) => `${whole(100 * part)}%`;

export const dbm = (number) => `${whole(number).replace("-", "−")}\u00a0dBm`;

/** "10:05" today, and "Tue, Mar 10, 10:05" on another day. */
export function dayAndTime(date) {
  const isToday = date.toDateString() === new Date().toDateString();
  const day = isToday ? {} : { weekday: "short", month: "short", day: "numeric" };
  return date.toLocaleString([], { ...day, hour: "2-digit", minute: "2-digit" });
}

export function duration(ms) {
  const minutes = Math.round(ms / 60_000);
  if (minutes < 1) return `${whole(Math.max(ms, 0) / 1000)}\u00a0s`;
  if (minutes < 120) return `${minutes}\u00a0min`;
  return minutes < 48 * 60 ? `${whole(minutes / 60)}\u00a0h` : `${whole(minutes / 60 / 24)}\u00a0days`;
}

export function moment(date) {
  const isToday = date.toDateString() === new Date().toDateString();
  const day = isToday ? {} : { month: "short", day: "numeric" };
  return date.toLocaleString([], { ...day, hour: "2-digit", minute: "2-digit", second: "2-digit" });
}

export const linksOf = (station, ids) => station.links.filter((link) => ids.includes(link.link_id));

export const sameLinks = (one, other) => String(one) === String(other);

/** "2.4 GHz + 6 GHz", with the channel where the band alone would not say which link is meant. */
export function linkSet(station, ids) {
  const isAlone = (link) => station.links.every((x) => x === link || x.band !== link.band);
  return linksOf(station, ids)
    .map((link) => `${link.band} GHz${isAlone(link) ? "" : ` (channel ${link.channel})`}`)
    .join(" + ");
}
