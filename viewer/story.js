// The stories of a whole run, a flow and a node.

import { tellAttacks, tellShunning } from "./attacks.js";
import { tellPacket } from "./packet-story.js";
import { choiceOf, hasArrived, pathOf } from "./run.js";
import { STATES, explain, flowName, plural, span, tell } from "./words.js";

/** Lines that a story shows for one run. */
const MOST_LINES = 200;

/** @type {Story} */
const INTRODUCTION = {
  title: "How to read this",
  lines: [
    "Nodes are radios that move. A flow is the packets from one node to another; nodes between them pass each packet on to a next hop.",
    "A routing protocol chooses those hops. To find a route, a node may start a search, which its neighbours relay.",
    "A link breaks when its ends drift out of range, or a building comes between them. A handover moves a flow to another next hop before that happens.",
    "Each map is one run. Choose a lost packet to read what happened to it, and to the same packet in the other runs.",
  ].map((text) => ({ text })),
};

/** @param {Counts} counts */
export function tellCounts({ sent, delivered, onTime, lost, inFlight }) {
  return `${sent} sent, ${delivered} delivered (${onTime} on time), ${lost} lost${inFlight > 0 ? `, ${inFlight} still under way` : ""}`;
}

/** @param {Page} page @param {Run} run */
function tellDeadlines(page, run) {
  const each = Object.entries(run.deadlines).map(
    ([flow, seconds]) => `${span(seconds)} for ${page.flows.get(Number(flow))?.class}`,
  );
  return [...new Set(each)].join(", and ") || span(run.deadline);
}

/** In order, and cut to those around a moment. @param {(Line & {time: number})[]} lines @param {number} time @returns {Line[]} */
function around(lines, time) {
  lines.sort((a, b) => a.time - b.time);
  if (lines.length <= MOST_LINES) return lines;
  const passed = lines.filter((line) => line.time < time).length;
  const first = Math.min(Math.max(passed - MOST_LINES / 2, 0), lines.length - MOST_LINES);
  return [
    { text: `These are the ${MOST_LINES} of ${lines.length} lines around the moment of your choice.` },
    ...lines.slice(first, first + MOST_LINES),
  ];
}

/** One line for each stretch of packets that met the same end. @param {Page} page @param {Run} run @param {Packet[]} losses */
function tellLosses(page, run, losses) {
  /** @type {Packet[][]} */
  const stretches = [];
  for (const packet of losses) {
    const last = stretches.at(-1)?.at(-1);
    const isAlike = last?.flow === packet.flow && last.node === packet.node && last.reason === packet.reason;
    if (isAlike && packet.ended - last.ended < 1) stretches.at(-1)?.push(packet);
    else stretches.push([packet]);
  }
  return stretches.map(([first, ...rest]) => {
    const which = `Packet ${first.seq} of flow ${first.flow}${rest.length > 0 ? ` and ${rest.length} more were` : " was"}`;
    return {
      time: first.ended,
      text: `${which} lost at node ${first.node}: ${explain(first.reason)}.`,
      choice: choiceOf(page, run, first),
    };
  });
}

/** @param {Page} page @param {Run} run @returns {Line[]} */
function tellRun(page, run) {
  const losses = Object.entries(run.losses).sort(([, a], [, b]) => b - a);
  const beacons = run.beacons > 0 ? `, ${run.beacons === run.control ? "all" : run.beacons} of them beacons` : "";
  return [
    ...(run.summary === null ? [] : [{ text: `${run.summary}.` }]),
    { text: `${tellCounts(run.counts)}.`, isKey: true },
    {
      text: `On time means within ${tellDeadlines(page, run)}. Routing itself sent ${plural(run.control, "control packet")}${beacons}.`,
    },
    ...losses.map(([reason, count]) => {
      const first = run.lost.find((packet) => packet.reason === reason);
      return { text: `${count} lost: ${explain(reason)}.`, ...(first && { choice: choiceOf(page, run, first) }) };
    }),
    ...tellAttacks(run),
  ];
}

/** @param {Page} page @param {Run} run @param {Flow} flow @param {number} time @returns {Line[]} */
function tellFlow(page, run, flow, time) {
  const counts = run.countsByFlow[flow.id];
  if (!counts) return [{ text: "This run has no such flow." }];
  let last = "";
  const packets = (run.byFlow.get(flow.id) ?? []).flatMap((packet) => {
    if (!hasArrived(packet) || packet.hops.length === 0) return [];
    const way = pathOf(page, packet).join(" → ");
    if (way === last) return [];
    last = way;
    return [{ time: packet.ended, text: `Its packets now took ${way}.`, choice: choiceOf(page, run, packet) }];
  });
  const isOwn = (/** @type {RouteEvent} */ event) =>
    event.flow === flow.id ||
    (event.node === flow.source && event.other === flow.destination && event.flow === undefined);
  const events = run.events.filter(isOwn).map((event) => ({ time: event.time, text: tell(run, event) }));
  const losses = tellLosses(
    page,
    run,
    run.lost.filter((packet) => packet.flow === flow.id),
  );
  return [{ text: `${tellCounts(counts)}.`, isKey: true }, ...around([...events, ...packets, ...losses], time)];
}

/** @param {Page} page @param {Run} run @param {number} id @param {number} time @returns {Line[]} */
function tellNode(page, run, id, time) {
  const node = run.nodes.get(id);
  if (!node) return [{ text: "This run has no such node." }];
  const relayed = run.packets
    .filter((packet) => page.flows.get(packet.flow)?.source !== id && packet.hops.some((hop) => hop.from === id))
    .reduce((sum, packet) => sum + packet.weight, 0);
  const losses = run.lost.filter((packet) => packet.node === id);
  const about = run.strides.lost > 1 || run.strides.other > 1 ? "about " : "";
  const lost = losses.reduce((sum, packet) => sum + packet.weight, 0);
  const flows = [...page.flows.values()].filter((flow) => flow.source === id || flow.destination === id);
  const lines = [
    ...node.states.map((change) => ({ time: change.time, text: `From now on it ${STATES[change.state]}.` })),
    ...run.events.filter((event) => event.node === id).map((event) => ({ time: event.time, text: tell(run, event) })),
    ...tellLosses(page, run, losses),
    ...tellShunning(run, id),
  ];
  return [
    { text: `It relayed ${about}${plural(relayed, "packet")} for others, and lost ${about}${lost}.`, isKey: true },
    ...(node.group ? [{ text: `It is in the group ${node.group}.` }] : []),
    ...flows.slice(0, MOST_LINES).map((flow) => ({
      text: `It is an end of ${flowName(flow)}.`,
      choice: /** @type {Choice} */ ({ kind: "flow", flow: flow.id }),
    })),
    ...around(lines, time),
  ];
}

/** One story for each run. @param {Page} page @param {View} view @returns {Story[]} */
export function tellChoice(page, { choice, time }) {
  if (choice.kind === "packet") return tellPacket(page, choice);
  const flow = choice.kind === "flow" ? page.flows.get(choice.flow) : undefined;
  /** @type {(subject: string, tellIn: (run: Run) => Line[]) => Story[]} */
  const histories = (subject, tellIn) =>
    page.runs.map((run) => ({ title: `${run.name}: ${subject}`, isHistory: true, lines: tellIn(run) }));
  if (flow) return histories(flowName(flow), (run) => tellFlow(page, run, flow, time));
  if (choice.kind === "node") return histories(`node ${choice.node}`, (run) => tellNode(page, run, choice.node, time));
  return [...page.runs.map((run) => ({ title: run.name, lines: tellRun(page, run) })), INTRODUCTION];
}
