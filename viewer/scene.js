// The shapes of one run's map at one moment.

import { drawShunning, wasDrawn } from "./attacks.js";
import { drawBuildings } from "./buildings.js";
import { roundStep } from "./camera.js";
import {
  DRAWN,
  FAINT,
  GREY,
  INK,
  MARKS,
  NODE_MARKS,
  TROUBLE,
  arrow,
  circle,
  groupMark,
  label,
  lineStyle,
  path,
} from "./marks.js";
import {
  choiceOf,
  chosenNode,
  countEnded,
  during,
  findPacket,
  flowOf,
  latestPacket,
  packetsUnderWay,
  pathOf,
  positionAt,
  rangeOf,
  stateAt,
} from "./run.js";

/** Seconds for which an event stays on the map, and a search's flood. */
const LINGER = 1;
const FLOOD_LINGER = 0.25;
/** With more nodes than this in sight, only those of the choice are named. */
const MOST_NAMES = 150;
const DIMMED = 0.16;

/**
 * @typedef {object} Stage
 * @property {Page} page
 * @property {Run} run
 * @property {View} view
 * @property {import("./camera.js").Camera} camera
 * @property {(node: number | null | undefined) => Point | undefined} place
 */

/** @param {Shape[]} shapes @param {Paint} paint @returns {Shape[]} */
function restyled(shapes, paint) {
  return shapes.map((shape) => ({ ...shape, ...paint }));
}

/** @param {Point} from @param {Point} to @param {number} share @returns {Point} */
function between(from, to, share) {
  return [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];
}

/** @param {Stage} stage @param {number} time @param {boolean} isChosen */
function fading({ view }, time, isChosen) {
  return (1 - (0.7 * (view.time - time)) / LINGER) * (isChosen ? 1 : DIMMED);
}

/** @param {Stage} stage @param {number} flow */
function isInFocus({ view }, flow) {
  return (flowOf(view.choice) ?? flow) === flow;
}

/** The packet whose path is drawn for a flow. @param {Stage} stage @param {number} flow */
function shownPacket({ run, view }, flow) {
  const chosen = view.choice.kind === "packet" && view.choice.flow === flow ? findPacket(run, view.choice) : null;
  const isNear = chosen && view.time > chosen.sent - LINGER && view.time < chosen.ended + LINGER;
  return isNear ? chosen : latestPacket(run.byFlow.get(flow) ?? [], view.time);
}

/** @param {Stage} stage */
function drawFlows(stage) {
  const { page, run, view, place } = stage;
  const flows = [...run.byFlow.keys()].sort((a, b) => Number(isInFocus(stage, a)) - Number(isInFocus(stage, b)));
  return flows.flatMap((flow) => {
    const packet = shownPacket(stage, flow);
    if (!packet) return [];
    const isChosen = flowOf(view.choice) === flow;
    // Flows that share a link run side by side.
    const shift = isChosen ? 0 : ((flow % 3) - 1) * 2;
    const points = pathOf(page, packet, view.time + LINGER)
      .map(place)
      .filter((at) => at !== undefined);
    const line = arrow(
      points.map(([x, y]) => [x + shift, y + shift]),
      {
        ...lineStyle(flow),
        ...(isChosen && { width: 3.5 }),
        opacity: isInFocus(stage, flow) ? 1 : DIMMED,
        choice: { kind: "flow", flow },
      },
    );
    return wasDrawn(packet) && isInFocus(stage, flow) ? [path(points, DRAWN), ...line] : line;
  });
}

/** @param {Stage} stage @returns {Set<number | null | undefined>} */
function chosenNodes(stage) {
  const { page, view } = stage;
  if (view.choice.kind === "all") return new Set();
  if (view.choice.kind === "node") return new Set([view.choice.node]);
  const flow = page.flows.get(view.choice.flow);
  const hops = shownPacket(stage, view.choice.flow)?.hops ?? [];
  return new Set([flow?.source, flow?.destination, ...hops.flatMap((hop) => [hop.from, hop.to])]);
}

/**
 * Puts each name at the first corner of its node that is free. One with no room is left out, unless it is chosen.
 * @param {{at: Point, text: string, isChosen: boolean}[]} names @param {number} width
 */
function placeNames(names, width) {
  /** @type {{left: number, right: number, y: number}[]} */
  const taken = [];
  return names
    .sort((a, b) => Number(b.isChosen) - Number(a.isChosen))
    .flatMap(({ at: [x, y], text, isChosen }) => {
      const size = isChosen ? 13 : 10;
      const length = 0.56 * size * text.length;
      const corners = [y - 6, y + 4 + size].flatMap((line) =>
        [x + 6, x - 6 - length].map((left) => ({ left, right: left + length, y: line })),
      );
      const inside = corners.filter(({ left, right }) => left >= 0 && right <= width);
      const free = inside.find((box) =>
        taken.every(
          (other) => box.left > other.right + 3 || other.left > box.right + 3 || Math.abs(box.y - other.y) > 11,
        ),
      );
      const box = free ?? (isChosen ? (inside[0] ?? corners[0]) : null);
      if (!box) return [];
      taken.push(box);
      return [label([box.left, box.y], text, "start", size, isChosen ? INK : GREY)];
    });
}

/** @param {Stage} stage */
function drawNodes(stage) {
  const { page, run, view, camera, place } = stage;
  const inSight = [...run.nodes.values()].flatMap((node) => {
    const at = place(node.id);
    if (!at || at[0] < 0 || at[0] > camera.width || at[1] < 0 || at[1] > camera.height) return [];
    const height = page.bounds.height > 0 ? Math.max(positionAt(node, view.time)[2], 0) : null;
    return [{ id: node.id, group: node.group, at, height, state: stateAt(node, view.time) }];
  });
  const isCrowded = inSight.length > MOST_NAMES;
  const marks = inSight.flatMap(({ id, group, at, height, state }) => {
    const radius = (isCrowded ? 1.8 : 3.5) * (height === null ? 1 : 0.7 + height / page.bounds.height);
    const mark = Object.assign(NODE_MARKS[state](at, radius), { choice: { kind: "node", node: id } });
    return group && state !== "off" ? [groupMark(page, group, at, radius), mark] : [mark];
  });
  const chosen = chosenNodes(stage);
  const flow = page.flows.get(flowOf(view.choice) ?? NaN);
  const names = inSight
    .filter(({ id, state }) => chosen.has(id) || (!isCrowded && state !== "off"))
    .map(({ id, at, height }) => {
      const role = id === flow?.source ? " source" : id === flow?.destination ? " destination" : "";
      const lift = height !== null && (Math.round(height) !== 0 || chosen.has(id)) ? ` ↑${height.toFixed(0)} m` : "";
      return { at, text: `${id}${role}${lift}`, isChosen: chosen.has(id) };
    });
  return [...marks, ...placeNames(names, camera.width)];
}

/** @param {Stage} stage */
function drawFloods({ run, view, place }) {
  const nodes = new Set(during(run.relays, view.time - FLOOD_LINGER, view.time).map(({ node }) => node));
  return [...nodes].map(place).flatMap((at) => (at ? MARKS.relay(at) : []));
}

/** @param {Stage} stage */
function drawEvents(stage) {
  const { page, run, view, place } = stage;
  const chosen = chosenNodes(stage);
  const destination = page.flows.get(flowOf(view.choice) ?? NaN)?.destination;
  return during(run.events, view.time - LINGER, view.time).flatMap((event) => {
    const [at, other] = [place(event.node), place(event.other)];
    if (!at) return [];
    const isOfChoice = (/** @type {boolean} */ isOfFlow) => ({
      opacity: fading(stage, event.time, destination === undefined || isOfFlow),
    });
    switch (event.kind) {
      case "discovery":
      case "repair":
        return restyled(MARKS.search(at), isOfChoice(event.other === destination));
      case "handover":
      case "reroute":
        return restyled(MARKS[event.kind](at), isOfChoice(event.flow === flowOf(view.choice)));
      case "link_break": {
        if (!other) return [];
        const link = path([at, other], { stroke: TROUBLE, dash: [1, 4], width: 1.5 });
        return restyled([link, ...MARKS.link_break(between(at, other, 0.5))], isOfChoice(chosen.has(event.node)));
      }
      default:
        return [];
    }
  });
}

/** @param {Stage} stage */
function drawLosses(stage) {
  const { page, run, view, place } = stage;
  const recent = run.lost.slice(countEnded(run.lost, view.time - LINGER), countEnded(run.lost, view.time));
  // One cross for each node: the last loss of the chosen flow, or else of any.
  recent.sort((a, b) => Number(isInFocus(stage, a.flow)) - Number(isInFocus(stage, b.flow)));
  return [...new Map(recent.map((packet) => [packet.node, packet])).values()].flatMap((packet) => {
    const at = place(packet.node);
    const opacity = fading(stage, packet.ended, isInFocus(stage, packet.flow));
    return at ? restyled(MARKS.loss(at), { opacity, choice: choiceOf(page, run, packet) }) : [];
  });
}

/** @param {Stage} stage */
function drawPackets(stage) {
  const { page, run, view, place } = stage;
  /** @type {Map<number | null | undefined, number>} */
  const waiting = new Map();
  const moving = packetsUnderWay(run, view.time).flatMap((packet) => {
    if (!isInFocus(stage, packet.flow)) return [];
    const hop = packet.hops.findLast(({ left }) => left <= view.time);
    const [from, to] = [place(hop?.from), place(hop?.to)];
    if (hop?.arrived && hop.arrived > view.time && from && to) {
      return MARKS.packet(between(from, to, (view.time - hop.left) / (hop.arrived - hop.left)));
    }
    const holder = hop ? (hop.arrived === null ? hop.from : hop.to) : page.flows.get(packet.flow)?.source;
    waiting.set(holder, (waiting.get(holder) ?? 0) + 1);
    return [];
  });
  const held = [...waiting].flatMap(([node, count]) => {
    const at = place(node);
    if (!at) return [];
    const number = count > 1 ? [label([at[0] + 13, at[1] + 12], `${count} waiting`, "start", 10)] : [];
    return [...MARKS.packet([at[0] + 7, at[1] + 8]), ...number];
  });
  return [...moving, ...held];
}

/** The scale, and the range around the chosen node or the place of the chosen loss. @param {Stage} stage */
function drawMeasures({ run, view, camera, place }) {
  const metres = roundStep(50 / camera.scale);
  const stretch = Math.max(...camera.stretch);
  const isUpright = camera.stretch[0] > 1;
  const [x, y, length] = [8, camera.height - 6, metres * camera.scale];
  const across =
    stretch > 1.05 ? `; drawn ${Number(stretch.toPrecision(2))} times too ${isUpright ? "wide" : "tall"}` : "";
  const shapes = [
    path([[x, y], isUpright ? [x, y - length] : [x + length, y]], { stroke: INK, width: 1.5 }),
    label([x + 5 + (isUpright ? 0 : length), y + 3], `${Number(metres.toPrecision(3))} m${across}`, "start", 10),
  ];
  const centre = place(chosenNode(run, view.choice));
  const range = rangeOf(run, chosenNode(run, view.choice));
  if (centre && range && !across) {
    const radius = range * camera.scale;
    shapes.push(circle(centre, radius, { stroke: FAINT, width: 1.5 }));
    shapes.push(label([centre[0] - radius + 3, centre[1]], "range", "start", 10, GREY));
  }
  return shapes;
}

/** From the back to the front. @param {Page} page @param {Run} run @param {View} view @param {import("./camera.js").Camera} camera */
export function drawScene(page, run, view, camera) {
  /** @type {Map<number | null | undefined, Point>} */
  const places = new Map();
  run.nodes.forEach((node) => places.set(node.id, camera.project(positionAt(node, view.time))));
  /** @type {Stage} */
  const stage = { page, run, view, camera, place: (node) => places.get(node) };
  const layers = [drawFloods, drawMeasures, drawFlows, drawShunning, drawNodes, drawEvents, drawPackets, drawLosses];
  return [...drawBuildings(run, camera), ...layers.flatMap((draw) => draw(stage))];
}

/** @param {Point} point @param {Shape} shape */
function distanceTo(point, shape) {
  if (shape.kind !== "path") return Math.hypot(point[0] - shape.at[0], point[1] - shape.at[1]);
  const gaps = shape.points.slice(1).map((to, index) => {
    const from = shape.points[index];
    const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    const along = ((point[0] - from[0]) * dx + (point[1] - from[1]) * dy) / (dx * dx + dy * dy || 1);
    const nearest = between(from, to, Math.min(Math.max(along, 0), 1));
    return Math.hypot(point[0] - nearest[0], point[1] - nearest[1]);
  });
  return Math.min(...gaps);
}

/** What a click here chooses: a loss before a node, and a node before a flow. @param {Shape[]} shapes @param {Point} point @returns {Choice} */
export function pick(shapes, point) {
  const near = shapes
    .flatMap((shape) => (shape.choice ? [{ choice: shape.choice, gap: distanceTo(point, shape) }] : []))
    .filter(({ gap }) => gap <= 8)
    .sort((a, b) => a.gap - b.gap);
  const first = (/** @type {Choice["kind"]} */ kind) => near.find(({ choice }) => choice.kind === kind)?.choice;
  return first("packet") ?? first("node") ?? first("flow") ?? { kind: "all" };
}
