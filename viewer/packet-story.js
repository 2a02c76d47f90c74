// One packet's story: each hop, each wait and its fate, and the same packet in the other runs.

import { countEnded, during, findPacket, hasArrived, pathOf, stateAt } from "./run.js";
import { STATES, explain, flowName, moment, neighbourName, nodeName, plural, span, tell } from "./words.js";

/** Seconds. A shorter wait is not worth a line. */
const NOTABLE_WAIT = 0.001;
/** How far back an event may lie and still bear on a packet. */
const LOOK_BACK = 10;

/** @param {Run} run @param {Packet} packet @param {Flow} flow @returns {Line[]} */
function tellHops(run, packet, flow) {
  /** Since when each node has held it. @type {Map<number | null, number>} */
  const since = new Map([[flow.source, packet.sent]]);
  /** @type {(node: number, until: number) => Line[]} */
  const wait = (node, until) => {
    const time = since.get(node) ?? until;
    since.delete(node);
    return until - time >= NOTABLE_WAIT ? [{ time, text: `It waited ${span(until - time)} at node ${node}.` }] : [];
  };
  const lines = packet.hops.flatMap((hop, index, hops) => {
    const to = hop.to ?? (hop.from === packet.node ? packet.to : null);
    const next = to === null ? "its radio" : neighbourName(run, hop.from, to, hop.arrived ?? hop.left);
    const target = run.nodes.get(to ?? NaN);
    const state = target ? stateAt(target, hop.left) : "on";
    const outcome =
      hop.arrived === null ? "It did not get through." : `It arrived ${span(hop.arrived - hop.left)} later.`;
    const isRepeat =
      !since.has(hop.from) && hops.slice(0, index).some(({ from, arrived }) => from === hop.from && arrived !== null);
    const act = isRepeat ? "had heard no acknowledgement, so it sent a copy" : "sent it";
    const mode = hop.isRoundAVoid ? ", in perimeter mode, to get round a void" : "";
    const text = `Node ${hop.from} ${act} to ${next}${mode}. ${outcome}${state === "on" ? "" : ` Node ${to} ${STATES[state]}.`}`;
    const before = wait(hop.from, hop.left);
    if (hop.arrived !== null) since.set(hop.to, hop.arrived);
    return [...before, { time: hop.left, text }];
  });
  return [...lines, ...(packet.node === null ? [] : wait(packet.node, packet.ended))];
}

/** What its nodes did about its route while it was under way, or last did before. @param {Run} run @param {Packet} packet @param {Flow} flow */
function eventsAround(run, packet, flow) {
  const visited = new Set([flow.source, packet.node, ...packet.hops.map((hop) => hop.from)]);
  /** @param {RouteEvent} event */
  const bears = (event) => {
    if (event.flow !== undefined) return event.flow === flow.id;
    if (event.kind === "link_break")
      return packet.hops.some((hop) => hop.from === event.node && hop.to === event.other);
    return visited.has(event.node) && event.other === flow.destination;
  };
  const events = during(run.events, packet.sent - LOOK_BACK, packet.ended).filter(bears);
  const earlier = events.filter((event) => event.time < packet.sent);
  // A packet that found no route is explained by how the route went.
  const causes = packet.fate === "on_time" ? [] : earlier.filter((event) => event.flow === undefined).slice(-2);
  const changes = earlier.filter((event) => event.flow !== undefined).slice(-2);
  return events.filter((event) => event.time >= packet.sent || causes.includes(event) || changes.includes(event));
}

/** @param {Page} page @param {Run} run @param {Packet} packet */
function tellFate(page, run, packet) {
  const path = pathOf(page, packet);
  const way = path.length > 1 ? `, along ${path.join(" → ")}` : "";
  const took = span(packet.ended - packet.sent);
  switch (packet.fate) {
    case "on_time":
      return `Delivered after ${took}${way}.`;
    case "late":
      return `Delivered after ${took}${way}. That is late: the deadline is ${span(run.deadlines[packet.flow] ?? run.deadline)}.`;
    case "lost":
      return `Lost at node ${packet.node}: ${explain(packet.reason)}.`;
    case "in_flight":
      return `Still at node ${packet.node} when the run ended.`;
    case "unknown":
      return "The trace does not tell its fate.";
  }
}

/** How this run stood towards the link on which another lost the packet. @param {Page} page @param {Run} run @param {Packet} packet @param {Packet} lost */
function contrast(page, run, packet, lost) {
  const last = lost.hops.at(-1);
  const [from, to] = [lost.node, last?.arrived === null ? (last.to ?? lost.to) : lost.to];
  if (lost.fate !== "lost" || !hasArrived(packet) || to === null) return [];
  const tried = (/** @type {Packet} */ { hops }) => hops.some((hop) => hop.from === from && hop.to === to);
  const link = `the link from ${from} to ${to}`;
  if (tried(packet)) {
    const isCrossed = pathOf(page, packet).some((node, index, path) => node === from && path[index + 1] === to);
    return [isCrossed ? `It got through on ${link}.` : `It tried ${link} too, and then took another way.`];
  }
  const packets = run.byFlow.get(packet.flow) ?? [];
  const lastUse = packets.slice(0, countEnded(packets, packet.sent)).findLast(tried);
  return [
    lastUse ? `This flow had left ${link}, and last took it at ${moment(lastUse.sent)}.` : `It did not need ${link}.`,
  ];
}

/** How the flow came to have this path. @param {Run} run @param {Packet} packet */
function lastChange(run, packet) {
  const change = during(run.events, -1, packet.ended).findLast((event) => event.flow === packet.flow);
  if (!change) return packet.hops.length > 0 ? ["The flow's path had not changed yet."] : [];
  const how = change.kind === "handover" ? " by a handover, with no break" : run.tellsBreaks ? " after a break" : "";
  return [`The flow's path last changed at ${moment(change.time)}, at node ${change.node}${how}.`];
}

/** @param {Page} page @param {Run} run @param {Packet} packet @param {Flow} flow @returns {Line[]} */
function tellSteps(page, run, packet, flow) {
  const steps = [
    { time: packet.sent, text: `It began at node ${flow.source}, bound for ${nodeName(flow.destination)}.` },
    ...eventsAround(run, packet, flow).map((event) => ({ time: event.time, text: tell(run, event) })),
    ...tellHops(run, packet, flow),
  ].sort((a, b) => (a.time ?? 0) - (b.time ?? 0));
  const hops = plural(Math.max(pathOf(page, packet).length - 1, 0), "hop");
  const after = packet.hops.length > 0 ? `, after ${hops}` : "";
  const text = hasArrived(packet) ? `Node ${flow.destination} had it${after}.` : tellFate(page, run, packet);
  return [...steps, { time: packet.ended, text }];
}

/** Its fate in each run, and then each run's steps; the chosen run first. @param {Page} page @param {Choice & {kind: "packet"}} choice @returns {Story[]} */
export function tellPacket(page, choice) {
  const flow = page.flows.get(choice.flow);
  const own = page.runs[choice.run];
  const chosen = findPacket(own, choice);
  if (!flow || !chosen) return [];
  const runs = [own, ...page.runs.filter((run) => run !== own)].map((run) => ({
    run,
    packet: findPacket(run, choice),
  }));
  const fates = runs.map(({ run, packet }) => {
    const sentences = packet
      ? [
          tellFate(page, run, packet),
          ...(run === own
            ? []
            : [...contrast(page, run, packet, chosen), ...(hasArrived(packet) ? lastChange(run, packet) : [])]),
        ]
      : ["It has no such packet, or thinning left it out."];
    return { text: `${run.name}: ${sentences.join(" ")}`, isKey: true };
  });
  return [
    { title: `Packet ${choice.seq} of ${flowName(flow)}`, lines: fates },
    ...runs.flatMap(({ run, packet }) =>
      packet ? [{ title: `Step by step under ${run.name}`, lines: tellSteps(page, run, packet, flow) }] : [],
    ),
  ];
}
