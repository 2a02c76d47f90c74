// How each thing looks. Every mark differs in form too, so that none needs its colour.

export const INK = "#1a1a1a";
export const GREY = "#767676";
export const FAINT = "#d4d4d4";
const PAPER = "#fff";
// Okabe and Ito's colours. Vermilion is kept for what goes wrong.
export const TROUBLE = "#d55e00";
const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9"];
const DASHES = [[], [7, 3], [2, 3], [10, 3, 2, 3]];

/** @type {Paint} */
export const BUILDING = { fill: "#ebe6dd", stroke: "#c4bcae", width: 0.75 };

/** Under the path of a flow that an attacker has drawn. @type {Paint} */
export const DRAWN = { stroke: TROUBLE, width: 9, opacity: 0.25 };
/** From a node to one that it shuns. @type {Paint} */
export const SHUNNING = { stroke: "#7b3294", width: 1.2, dash: [1, 3] };

/** For a flow or a run. The counts have no common factor, so twenty in a row differ. @param {number} index @returns {Paint} */
export function lineStyle(index) {
  return { stroke: COLOURS[index % COLOURS.length], dash: DASHES[index % DASHES.length], width: 2 };
}

/** @param {Point[]} points @param {Paint} paint @returns {Shape} */
export function path(points, paint) {
  return { kind: "path", points, ...paint };
}

/** @param {Point} at @param {number} radius @param {Paint} paint @returns {Shape} */
export function circle(at, radius, paint) {
  return { kind: "circle", at, radius, ...paint };
}

/** @param {Point} at @param {string} text @param {"start" | "middle" | "end"} anchor @returns {Shape} */
export function label(at, text, anchor = "start", size = 11, fill = INK) {
  return { kind: "text", at, text, size, anchor, fill };
}

/** The offsets are right and down, over and over. @param {Point} at @param {number[]} offsets @param {Paint} paint */
export function figure([x, y], offsets, paint) {
  return path(
    Array.from({ length: offsets.length / 2 }, (_, index) => [x + offsets[2 * index], y + offsets[2 * index + 1]]),
    paint,
  );
}

/** @param {Point} corner @param {number} width @param {number} height @param {Paint} paint */
export function box(corner, width, height, paint) {
  return figure(corner, [0, 0, width, 0, width, height, 0, height, 0, 0], paint);
}

/** @param {Point} at @param {number} half @param {Paint} paint */
function square([x, y], half, paint) {
  return box([x - half, y - half], 2 * half, 2 * half, paint);
}

/** With a point upwards. @param {Point} at @param {number} points @param {number} outer @param {number} inner @param {Paint} paint */
function star(at, points, outer, inner, paint) {
  const corners = Array.from({ length: 2 * points + 1 }, (_, index) => {
    const [angle, reach] = [(Math.PI * index) / points, index % 2 === 0 ? outer : inner];
    return [reach * Math.sin(angle), -reach * Math.cos(angle)];
  });
  return figure(at, corners.flat(), paint);
}

/** @type {Record<State, (at: Point, radius: number) => Shape>} */
export const NODE_MARKS = {
  on: (at, radius) => circle(at, radius, { fill: "#555" }),
  off: (at, radius) => circle(at, radius, { fill: PAPER, stroke: "#aaa", dash: [2, 2] }),
  selfish: (at, radius) => square(at, radius + 1, { fill: TROUBLE, stroke: INK }),
  black_hole: (at, radius) => circle(at, radius + 3, { fill: "#000", stroke: TROUBLE, width: 3 }),
  grey_hole: (at, radius) => star(at, 2, radius + 4.5, radius + 4.5, { fill: "#b0b0b0", stroke: TROUBLE, width: 2 }),
  flooder: (at, radius) => star(at, 6, radius + 5, radius, { fill: TROUBLE, stroke: INK }),
  wormhole: (at, radius) => star(at, 3, radius + 6, (radius + 6) / 2, { fill: PAPER, stroke: TROUBLE, width: 2.5 }),
  failed: (at, radius) => square(at, radius + 1, { fill: PAPER, stroke: INK, width: 1.5 }),
  exhausted: (at, radius) => square(at, radius + 1, { fill: PAPER, stroke: INK, width: 1.5 }),
};

/** @satisfies {Record<string, (at: Point) => Shape[]>} */
export const MARKS = {
  packet: (at) => [circle(at, 3.5, { fill: "#f0e442", stroke: INK })],
  search: (at) => [8, 13].map((radius) => circle(at, radius, { stroke: INK, dash: [3, 2], width: 1.3 })),
  relay: (at) => [circle(at, 7, { fill: "#c9e4f5" })],
  handover: (at) => [figure(at, [0, -11, 11, 0, 0, 11, -11, 0, 0, -11], { stroke: "#009e73", width: 2.5 })],
  reroute: (at) => [figure(at, [0, -12, 10, 7, -10, 7, 0, -12], { stroke: INK, width: 1.5 })],
  link_break: (at) => [
    circle(at, 7, { fill: PAPER }),
    figure(at, [4, -9, -4, 0, 4, 0, -4, 9], { stroke: TROUBLE, width: 2.5 }),
  ],
  shunned: (at) => [
    circle(at, 12, { ...SHUNNING, dash: [], width: 1.5 }),
    figure(at, [-8.5, 8.5, 8.5, -8.5], { ...SHUNNING, dash: [], width: 1.5 }),
  ],
  loss: (at) => [-7, 7].map((side) => figure(at, [side, -7, -side, 7], { stroke: TROUBLE, width: 3 })),
};

/** The frame round a node of a group. @param {Page} page @param {string} group @param {Point} at @param {number} radius */
export function groupMark(page, group, [x, y], radius) {
  const [index, half] = [page.groups.indexOf(group), radius + 3];
  const paint = { ...lineStyle(index), stroke: COLOURS[(index + 3) % COLOURS.length], width: 1.5 };
  return box([x - half, y - half], 2 * half, 2 * half, paint);
}

/** A line with an arrow at its end. @param {Point[]} points @param {Paint} paint @returns {Shape[]} */
export function arrow(points, paint) {
  if (points.length < 2) return [];
  const [from, to] = points.slice(-2);
  const angle = Math.atan2(from[1] - to[1], from[0] - to[0]);
  /** @type {(turn: number, length: number) => Point} */
  const back = (turn, length) => [length * Math.cos(angle + turn), length * Math.sin(angle + turn)];
  const head = [back(0, 4), back(0.3, 14), back(-0.3, 14), back(0, 4)];
  return [path(points, paint), figure(to, head.flat(), { fill: paint.stroke, opacity: paint.opacity })];
}

/** @param {Page} page @returns {[string, (at: Point) => Shape[]][]} */
export function legendOf(page) {
  const states = new Set(
    page.runs.flatMap((run) => [...run.nodes.values()].flatMap((node) => node.states.map(({ state }) => state))),
  );
  /** @type {[State, string][]} */
  const unusual = [
    ["off", "off or absent"],
    ["selfish", "selfish: relays no data"],
    ["black_hole", "black hole"],
    ["grey_hole", "grey hole"],
    ["flooder", "flooder"],
    ["wormhole", "end of a wormhole"],
    ["failed", "failed"],
    ["exhausted", "out of energy"],
  ];
  /** @type {(entry: [State, string]) => [string, (at: Point) => Shape[]]} */
  const ofState = ([state, words]) => [words, (at) => [NODE_MARKS[state](at, 4)]];
  /** @type {(group: string) => [string, (at: Point) => Shape[]]} */
  const ofGroup = (group) => [group, (at) => [NODE_MARKS.on(at, 4), groupMark(page, group, at, 4)]];
  /** @type {[string, (at: Point) => Shape[]]} */
  const building = ["building", ([x, y]) => [box([x - 10, y - 7], 20, 14, BUILDING)]];
  /** @type {(at: Point) => Point[]} */
  const across = ([x, y]) => [
    [x - 13, y],
    [x + 17, y],
  ];
  /** @type {[string, (at: Point) => Shape[]][]} */
  const ofAttacks = [];
  if (states.has("black_hole") || states.has("wormhole")) {
    ofAttacks.push(["a path that a liar has drawn", (at) => [path(across(at), DRAWN)]]);
  }
  if (page.runs.some((run) => run.shuns.length > 0)) {
    ofAttacks.push(["shunned", MARKS.shunned], ["has accused", (at) => arrow(across(at), SHUNNING)]);
  }
  return [
    ofState(["on", page.bounds.height > 0 ? "node, larger when higher" : "node"]),
    ...unusual.filter(([state]) => states.has(state)).map(ofState),
    ...page.groups.map(ofGroup),
    ...(page.runs.some((run) => run.buildings.length > 0) ? [building] : []),
    ["a flow's path", (at) => arrow(across(at), lineStyle(0))],
    ...ofAttacks,
    ["packet", MARKS.packet],
    ["starts a search", MARKS.search],
    ["relays a search", MARKS.relay],
    ["handover: new next hop, before a break", MARKS.handover],
    ["link broke", MARKS.link_break],
    [page.runs.every((run) => run.tellsBreaks) ? "new next hop, after a break" : "other new next hop", MARKS.reroute],
    ["packet lost", MARKS.loss],
  ];
}
