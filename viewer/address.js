// The view, as the part of the page's address after the #.

import { findPacket } from "./run.js";

export const MAX_ZOOM = 64;
/** @type {Zoom} */
export const WHOLE = { factor: 1, x: 0.5, y: 0.5 };

/** @param {number} value @param {number} low @param {number} high */
export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/** @param {View} view */
export function toAddress({ time, choice, zoom }) {
  const parts = Object.entries(choice).filter(([key]) => key !== "kind");
  const fields = [["t", Number(time.toFixed(6))], ...parts].map((pair) => pair.join("="));
  if (zoom.factor > 1) fields.push(`zoom=${[zoom.factor, zoom.x, zoom.y].map((value) => value.toFixed(3))}`);
  return `#${fields.join("&")}`;
}

/** @param {Page} page @param {(key: string) => number} number @returns {Choice} */
function readChoice(page, number) {
  const [flow, seq, node, run] = ["flow", "seq", "node", "run"].map(number);
  if (page.runs.some((any) => any.nodes.has(node))) return { kind: "node", node };
  if (!page.flows.has(flow)) return { kind: "all" };
  const place = page.runs[run] ? run : 0;
  return findPacket(page.runs[place], { flow, seq })
    ? { kind: "packet", flow, seq, run: place }
    : { kind: "flow", flow };
}

/** What is missing, or names nothing on this page, has its default. @param {Page} page @param {string} address @returns {View} */
export function fromAddress(page, address) {
  const fields = new URLSearchParams(address.slice(1));
  const number = (/** @type {string} */ key) => Number.parseFloat(fields.get(key) ?? "");
  const { packets } = page.runs[0];
  // By then the flows have begun, so the first picture has routes in it.
  const busy = packets[Math.floor(packets.length / 5)]?.sent ?? 0;
  const [factor, x, y] = (fields.get("zoom") ?? "").split(",").map(Number.parseFloat);
  return {
    time: clamp(Number.isNaN(number("t")) ? busy : number("t"), 0, page.end),
    choice: readChoice(page, number),
    zoom: [factor, x, y].every(Number.isFinite)
      ? { factor: clamp(factor, 1, MAX_ZOOM), x: clamp(x, 0, 1), y: clamp(y, 0, 1) }
      : WHOLE,
  };
}
