// The stories of a whole run, a flow and a node.

import { tellPacket } from "./packet-story.js";
import { choiceOf, hasArrived, pathOf } from "./run.js";
import { STATES, explain, flowName, plural, span, tell } from "./words.js";

/** Lines that a story shows for one run. */
const MOST_LINES = 200;

/** @param {Counts} counts */
export function tellCounts({ sent, delivered, onTime, lost, inFlight }) {
  return `${sent} sent, ${delivered} delivered (${onTime} on time), ${lost} lost${inFlight > 0 ? `, ${inFlight} still under way` : ""}`;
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

/** @param {Page} page @param {Run} run @param {Packet} packet */
function tellLoss(page, run, packet) {
  const text = `Packet ${packet.seq} of flow ${packet.flow} was lost at node ${packet.node}: ${explain(packet.reason)}.`;
  return { time: packet.ended, text, choice: choiceOf(page, run, packet) };
}

/** @param {Page} page @param {Run} run @returns {Line[]} */
function tellRun(page, run) {
  const losses = Object.entries(run.losses).sort(([, a], [, b]) => b - a);
  return [
    { text: `${tellCounts(run.counts)}.`, isKey: true },
    { text: `${plural(run.control, "control packet")}. On time means within ${span(run.deadline)}.` },
    ...losses.map(([reason, count]) => {
      const first = run.lost.find((packet) => packet.reason === reason);
      return {
        text: `${count} lost: ${explain(reason)}.`,
        ...(first && { time: first.ended, choice: choiceOf(page, run, first) }),
      };
    }),
  ];
}

/** @param {Page} page @param {Run} run @param {Flow} flow @param {number} time @returns {Line[]} */
function tellFlow(page, run, flow, time) {
  const counts = run.countsByFlow[flow.id];
  if (!counts) return [{ text: "This run has no such flow." }];
  let last = "";
  const packets = (run.byFlow.get(flow.id) ?? []).flatMap((packet) => {
    if (packet.fate === "lost") return [tellLoss(page, run, packet)];
    const way = pathOf(page, packet).join(" → ");
    if (!hasArrived(packet) || packet.hops.length === 0 || way === last) return [];
    last = way;
    return [{ time: packet.ended, text: `Its packets now took ${way}.`, choice: choiceOf(page, run, packet) }];
  });
  const isOwn = (/** @type {RouteEvent} */ event) =>
    event.flow === flow.id ||
    (event.node === flow.source && event.other === flow.destination && event.flow === undefined);
  const events = run.events.filter(isOwn).map((event) => ({ time: event.time, text: tell(run, event) }));
  return [{ text: `${tellCounts(counts)}.`, isKey: true }, ...around([...events, ...packets], time)];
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
    ...losses.map((packet) => tellLoss(page, run, packet)),
  ];
  return [
    { text: `It relayed ${about}${plural(relayed, "packet")} for others, and lost ${about}${lost}.`, isKey: true },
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
  return page.runs.map((run) => {
    if (flow) return { title: `${run.name}: ${flowName(flow)}`, lines: tellFlow(page, run, flow, time) };
    if (choice.kind === "node")
      return { title: `${run.name}: node ${choice.node}`, lines: tellNode(page, run, choice.node, time) };
    return { title: run.name, lines: tellRun(page, run) };
  });
}
