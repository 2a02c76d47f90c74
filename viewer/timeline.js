// Delivery and delay over time.

import { roundStep } from "./camera.js";
import { FAINT, GREY, circle, figure, label, lineStyle, path } from "./marks.js";
import { hasArrived, lossesOf } from "./run.js";

/** The slider has the same margins, so that the two line up. */
export const AXIS = { left: 76, right: 12 };
const KEY_HEIGHT = 12;
const MOST_BINS = 240;
const LEAST_PACKETS_A_BIN = 4;
/** Pixels within which a click finds a loss. */
const SNAP = 6;

/**
 * By the time of sending, so that a dip lines up with the packets that it is made of.
 * @param {Packet[]} packets @param {number} width
 */
export function binsOf(packets, width) {
  /** @type {Map<number, {ended: number, delivered: number, delay: number}>} */
  const sums = new Map();
  for (const packet of packets.filter(({ fate, weight }) => fate !== "in_flight" && fate !== "unknown" && weight > 0)) {
    const index = Math.floor(packet.sent / width);
    const sum = sums.get(index) ?? { ended: 0, delivered: 0, delay: 0 };
    const delivered = hasArrived(packet) ? packet.weight : 0;
    sum.ended += packet.weight;
    sum.delivered += delivered;
    sum.delay += delivered * (packet.ended - packet.sent);
    sums.set(index, sum);
  }
  return [...sums]
    .sort(([a], [b]) => a - b)
    .map(([index, { ended, delivered, delay }]) => ({
      time: (index + 0.5) * width,
      percent: (100 * delivered) / ended,
      milliseconds: delivered > 0 ? (1000 * delay) / delivered : null,
    }));
}

/** @param {Page} page @param {number} width */
function pixelsASecond(page, width) {
  return (width - AXIS.left - AXIS.right) / (page.end || 1);
}

/** A line with gaps where there is no value. @param {(Point | null)[]} points @param {Paint} paint */
function brokenLine(points, paint) {
  /** @type {Point[][]} */
  const parts = [[]];
  points.forEach((point) => (point ? parts[parts.length - 1].push(point) : parts.push([])));
  return parts.flatMap((part) =>
    part.length === 1 ? circle(part[0], 1.5, { fill: paint.stroke }) : path(part, paint),
  );
}

/** @param {Page} page @param {number | null} flow */
function drawKey(page, flow) {
  let x = AXIS.left;
  const entries = page.runs.flatMap(({ name }, index) => {
    const at = x;
    x += 44 + 6 * name.length;
    return [figure([at, 7], [0, 0, 24, 0], lineStyle(index)), label([at + 28, 11], name)];
  });
  return [label([AXIS.left - 5, 11], flow === null ? "all flows" : `flow ${flow}`, "end"), ...entries];
}

/** @param {Page} page @param {number | null} flow @param {number} width @param {number} height */
export function drawTimeline(page, flow, width, height) {
  const chosen = page.runs.map((run) => (flow === null ? run.packets : (run.byFlow.get(flow) ?? [])));
  const first = chosen[0];
  const gap = first.length > 1 ? Math.abs(first[first.length - 1].sent - first[0].sent) / first.length : 0;
  const binWidth = roundStep(Math.max(page.end / MOST_BINS, 0.9 * LEAST_PACKETS_A_BIN * gap, 1e-3));
  const series = chosen.map((packets) => binsOf(packets, binWidth));
  const x = (/** @type {number} */ time) => AXIS.left + Math.min(time, page.end) * pixelsASecond(page, width);

  const floor = 10 * Math.floor(Math.min(90, ...series.flat().map(({ percent }) => percent)) / 10);
  const decades = series.flat().flatMap(({ milliseconds }) => (milliseconds ? [Math.log10(milliseconds)] : []));
  const [low, high] = [Math.floor(Math.min(0, ...decades)), Math.ceil(Math.max(1, ...decades))];
  /** @typedef {ReturnType<typeof binsOf>[number]} Bin */
  /** @type {{title: string, ends: string[], share: (bin: Bin) => number | null}[]} */
  const charts = [
    { title: "delivered", ends: [`${floor}%`, "100%"], share: ({ percent }) => (percent - floor) / (100 - floor) },
    {
      title: "mean delay",
      ends: [low, high].map((power) =>
        power < 3 ? `${Number((10 ** power).toPrecision(1))} ms` : `${10 ** (power - 3)} s`,
      ),
      share: ({ milliseconds }) => (milliseconds ? (Math.log10(milliseconds) - low) / (high - low) : null),
    },
  ];
  const band = (height - KEY_HEIGHT - 16) / charts.length;
  const shapes = charts.flatMap(({ title, ends, share }, row) => {
    const y = (/** @type {number} */ part) => KEY_HEIGHT + (row + 1) * band - 8 - part * (band - 16);
    const frame = ends.flatMap((text, part) => [
      path(
        [
          [x(0), y(part)],
          [x(page.end), y(part)],
        ],
        { stroke: FAINT },
      ),
      label([AXIS.left - 5, y(part) + 3], text, "end", 10, GREY),
    ]);
    const curves = series.flatMap((bins, index) => {
      const points = bins.map((bin) => {
        const part = share(bin);
        return part === null ? null : /** @type {Point} */ ([x(bin.time), y(part)]);
      });
      return brokenLine(points, { ...lineStyle(index), width: 1.5 });
    });
    return [...frame, label([AXIS.left - 5, y(0.5) + 4], title, "end"), ...curves];
  });
  const step = roundStep(70 / pixelsASecond(page, width));
  for (let tick = 0; tick * step <= page.end; ++tick) {
    const isLast = x(tick * step) > width - 25;
    shapes.push(
      label(
        [x(tick * step), height - 4],
        `${Number((tick * step).toPrecision(6))} s`,
        isLast ? "end" : "middle",
        10,
        GREY,
      ),
    );
  }
  return [...shapes, ...drawKey(page, flow)];
}

/** The moment under a click, and the nearest lost packet that was sent about then. @param {Page} page @param {number | null} flow @param {number} width @param {number} x */
export function findMoment(page, flow, width, x) {
  const time = (x - AXIS.left) / pixelsASecond(page, width);
  const gap = (/** @type {{packet: Packet}} */ { packet }) => Math.abs(packet.sent - time) * pixelsASecond(page, width);
  const near = lossesOf(page, flow).filter((loss) => gap(loss) <= SNAP);
  return { time, loss: near.sort((a, b) => gap(a) - gap(b)).at(0) };
}
