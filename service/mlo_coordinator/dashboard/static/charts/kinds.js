// The charts that the pages of a network, an AP and a client share.

import { dbm, mbps, share, whole } from "../format.js";
import { timeChart } from "./time-chart.js";

const one = (label, of) => [{ label, kind: "main", of }];

export const throughputChart = (zoom, of = (step) => step.throughput_mbps) =>
  timeChart({ title: "Throughput, Mbit/s", lines: one("Throughput", of), format: (value) => `${mbps(value)} Mbit/s`, zoom });

export const clientsChart = (zoom) =>
  timeChart({ title: "Clients", lines: one("Clients", (step) => step.stations), format: whole, zoom });

export const signalChart = (title, zoom) =>
  timeChart({
    title: `${title}, dBm`,
    lines: one("Signal", (step) => step.rssi_dbm),
    format: dbm,
    scale: (low, high) => [Math.min(-85, (low ?? 0) - 3), Math.max(-40, (high ?? -99) + 3)],
    zoom,
  });

export const phyRateChart = (title, zoom) =>
  timeChart({ title: `${title}, Mbit/s`, lines: one("PHY rate", (step) => step.phy_rate_mbps), format: (value) => `${whole(value)} Mbit/s`, zoom });

export const airtimeChart = (title, lines, zoom) => timeChart({ title, lines, format: share, tick: share, scale: () => [0, 1], zoom });
