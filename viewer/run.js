// A run as the page holds it, and the questions that are asked of one.

/** @type {Fate[]} */
const FATES = ["on_time", "late", "lost", "in_flight", "unknown"];
const MICROSECONDS = 1e6;
const DECIMETRES = 10;

/**
 * How many items come before the first whose key is over the limit. They must be in order.
 * @param {number} length @param {(index: number) => number} keyAt @param {number} limit
 */
function countUpTo(length, keyAt, limit) {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (keyAt(middle) <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Those after `from`, and up to `to`.
 * @template {{time: number}} T @param {T[]} items @param {number} from @param {number} to
 */
export function during(items, from, to) {
  const [first, last] = [from, to].map((limit) => countUpTo(items.length, (index) => items[index].time, limit));
  return items.slice(first, last);
}

/** @param {Packet[]} packets @param {number} time */
export function countEnded(packets, time) {
  return countUpTo(packets.length, (index) => packets[index].ended, time);
}

/** @param {Stored.Packet} stored @param {Facts["strides"]} strides @returns {Packet} */
function decodePacket([flow, seq, sent, took, code, hops, loss], strides) {
  const [node, reason, to] = loss ?? [null, null, null];
  const stride = FATES[code] === "lost" ? strides.lost : strides.other;
  const after = (/** @type {number} */ span) => (sent + span) / MICROSECONDS;
  return {
    flow,
    seq,
    sent: after(0),
    ended: after(took),
    fate: FATES[code],
    hops: hops.map(([from, to, left, arrived, step, isRoundAVoid], index) => ({
      from,
      to,
      left: after(left),
      arrived: arrived === null ? null : after(arrived),
      step: step ?? index + 1,
      isRoundAVoid: isRoundAVoid === 1,
    })),
    node,
    reason,
    to,
    weight: (flow + seq) % stride === 0 ? stride : 0,
  };
}

/** @param {number[]} stored @returns {Building} */
function decodeBuilding(stored) {
  const [height, ...numbers] = stored.map((value) => value / DECIMETRES);
  /** @type {Point[]} */
  const corners = Array.from({ length: numbers.length / 2 }, (_, index) => [
    numbers[2 * index],
    numbers[2 * index + 1],
  ]);
  return { corners, height: height || Infinity };
}

/** @param {Stored.Run} stored @param {Building[]} buildings @returns {Run} */
function decodeRun(stored, buildings) {
  const packets = stored.packets.map((packet) => decodePacket(packet, stored.strides));
  const byEnd = [...packets].sort((a, b) => a.ended - b.ended);
  /** @type {Run["byFlow"]} */
  const byFlow = new Map(Object.keys(stored.countsByFlow).map((flow) => [Number(flow), []]));
  byEnd.forEach((packet) => byFlow.get(packet.flow)?.push(packet));
  const relays = [];
  for (let index = 0, time = 0; index < stored.relays.length; index += 2) {
    time += stored.relays[index];
    relays.push({ time: time / MICROSECONDS, node: stored.relays[index + 1] });
  }
  const nodes = stored.nodes.map(({ track, states, ...rest }) => ({
    ...rest,
    track: track.map((value, index) => value / (index % 4 === 0 ? MICROSECONDS : DECIMETRES)),
    states: states.map(([time, state]) => ({ time: time / MICROSECONDS, state })),
  }));
  let latest = 0;
  return {
    ...stored,
    buildings,
    nodes: new Map(nodes.map((node) => [node.id, node])),
    packets,
    reach: packets.map((packet) => (latest = Math.max(latest, packet.ended))),
    byFlow,
    lost: byEnd.filter((packet) => packet.fate === "lost"),
    events: stored.events.map(([time, kind, node, other, flow, before]) => ({
      time: time / MICROSECONDS,
      kind,
      node,
      other,
      flow,
      before,
    })),
    shuns: stored.shuns.map(([time, until, node, other, isAccusation]) => ({
      time: time / MICROSECONDS,
      until: until / MICROSECONDS,
      node,
      other,
      isAccusation,
    })),
    relays,
  };
}

/** @param {Run[]} runs @returns {Bounds} */
function findBounds(runs) {
  const bounds = { left: Infinity, right: -Infinity, bottom: Infinity, top: -Infinity, height: 0 };
  for (const { track } of runs.flatMap((run) => [...run.nodes.values()])) {
    for (let index = 0; index < track.length; index += 4) {
      bounds.left = Math.min(bounds.left, track[index + 1]);
      bounds.right = Math.max(bounds.right, track[index + 1]);
      bounds.bottom = Math.min(bounds.bottom, track[index + 2]);
      bounds.top = Math.max(bounds.top, track[index + 2]);
      bounds.height = Math.max(bounds.height, track[index + 3]);
    }
  }
  // Nodes in a row would else be drawn as a stretched road, with the buildings beside them out of sight.
  if (runs.some((run) => run.buildings.length > 0)) {
    const [width, depth] = [bounds.right - bounds.left, bounds.top - bounds.bottom];
    const [across, down] = [depth / 4 - width, width / 4 - depth].map((lack) => Math.max(lack, 0) / 2);
    Object.assign(bounds, {
      left: bounds.left - across,
      right: bounds.right + across,
      bottom: bounds.bottom - down,
      top: bounds.top + down,
    });
  }
  return bounds;
}

/** @param {Stored.Page} stored @returns {Page} */
export function decode(stored) {
  const maps = stored.maps.map((map) => map.map(decodeBuilding));
  const runs = stored.runs.map((run) => decodeRun(run, maps[run.map]));
  const groups = new Set(stored.runs.flatMap((run) => run.nodes.flatMap((node) => node.group ?? [])));
  const flows = new Map(stored.flows.map((flow) => [flow.id, flow]));
  return { end: stored.end / MICROSECONDS, flows, runs, groups: [...groups], bounds: findBounds(runs) };
}

/** x, y and z. @param {Station} node @param {number} time */
export function positionAt({ track }, time) {
  const passed = countUpTo(track.length / 4, (index) => track[4 * index], time);
  const from = 4 * Math.max(passed - 1, 0);
  const to = Math.min(4 * passed, track.length - 4);
  const share = to > from ? (time - track[from]) / (track[to] - track[from]) : 0;
  return [1, 2, 3].map((axis) => track[from + axis] + share * (track[to + axis] - track[from + axis]));
}

/** @param {Run} run @param {number} first @param {number} second @param {number} time */
export function distanceAt(run, first, second, time) {
  const [a, b] = [run.nodes.get(first), run.nodes.get(second)].map((node) => node && positionAt(node, time));
  return a && b ? Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]) : null;
}

/** @param {Run} run @param {number | null | undefined} node */
export function rangeOf(run, node) {
  return run.nodes.get(node ?? NaN)?.range ?? run.range;
}

/** @param {Station} node @param {number} time */
export function stateAt(node, time) {
  const state = node.states.findLast((change) => change.time <= time)?.state ?? "on";
  return state === "on" ? (conductAt(node, time) ?? state) : state;
}

/** @type {State[]} */
const CONDUCTS = ["selfish", "black_hole", "grey_hole", "flooder", "wormhole"];

/** How the node cheats by then, if it does. @param {Station | undefined} node @param {number} time */
export function conductAt(node, time = Infinity) {
  const change = node?.states.find((change) => change.time <= time && CONDUCTS.includes(change.state));
  return /** @type {Conduct | undefined} */ (change?.state);
}

/** @param {Packet} packet */
export function hasArrived(packet) {
  return packet.fate === "on_time" || packet.fate === "late";
}

/**
 * The nodes that took the packet to where it ended, without failed tries and copies that went elsewhere.
 * @param {Page} page @param {Packet} packet @param {number} until a time, if only the way up to then is wanted
 */
export function pathOf(page, packet, until = Infinity) {
  const steps = packet.hops.filter(({ step }) => step > 0).sort((a, b) => a.step - b.step);
  const ahead = steps.findIndex(({ arrived }) => arrived === null || arrived > until);
  const taken = ahead < 0 ? steps : steps.slice(0, ahead);
  const end = until < packet.ended ? null : (packet.node ?? page.flows.get(packet.flow)?.destination);
  const nodes = taken.length > 0 ? [taken[0].from, ...taken.map(({ to }) => to)] : [end];
  return nodes.filter((node) => node !== null && node !== undefined);
}

/** @param {Run} run @param {number} time */
export function packetsUnderWay(run, time) {
  const found = [];
  let index = countUpTo(run.packets.length, (at) => run.packets[at].sent, time);
  while (--index >= 0 && run.reach[index] > time) {
    if (run.packets[index].ended > time) found.push(run.packets[index]);
  }
  return found;
}

/** The flow's last packet to end, unless the flow has since fallen silent. @param {Packet[]} packets @param {number} time */
export function latestPacket(packets, time) {
  const ended = countEnded(packets, time);
  if (ended === 0) return null;
  const meanGap = (packets[packets.length - 1].ended - packets[0].ended) / Math.max(packets.length - 1, 1);
  return time - packets[ended - 1].ended <= Math.max(1, 2 * meanGap) ? packets[ended - 1] : null;
}

/** @param {Run} run @param {{flow: number, seq: number}} name */
export function findPacket(run, { flow, seq }) {
  return run.byFlow.get(flow)?.find((packet) => packet.seq === seq) ?? null;
}

/** The node that was chosen, or at which the chosen packet ended. @param {Run} run @param {Choice} choice */
export function chosenNode(run, choice) {
  if (choice.kind === "packet") return findPacket(run, choice)?.node ?? null;
  return choice.kind === "node" ? choice.node : null;
}

/** @param {Choice} choice */
export function flowOf(choice) {
  return "flow" in choice ? choice.flow : null;
}

/** @param {Page} page @param {Run} run @param {Packet} packet @returns {Choice} */
export function choiceOf(page, run, { flow, seq }) {
  return { kind: "packet", flow, seq, run: page.runs.indexOf(run) };
}

/** Of all runs, in the order of time. @param {Page} page @param {number | null} flow */
export function lossesOf(page, flow) {
  return page.runs
    .flatMap((run) =>
      run.lost.filter((packet) => flow === null || packet.flow === flow).map((packet) => ({ run, packet })),
    )
    .sort((a, b) => a.packet.ended - b.packet.ended);
}
