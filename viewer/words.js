// Times, events and reasons in plain words.

import { isBehindBuilding } from "./buildings.js";
import { distanceAt, rangeOf } from "./run.js";

/** The reasons of docs/command.md. @type {Record<string, string>} */
export const REASONS = {
  link_break: "the link to its next hop broke, and the node had no other way",
  no_route: "the node had no route to the destination",
  discovery_failed: "it waited for a route, and the search found none",
  buffer_timeout: "it waited too long for a route",
  buffer_full: "too many packets were waiting for a route",
  mac_queue_full: "the radio's queue was full",
  mac_queue_expired: "it waited too long in the radio's queue",
  queue_disc: "the queue in front of the radio turned it away",
  congestion: "the air was too busy: it waited too long for its turn, or found the queue full",
  mac_retry_limit: "the radio tried again and again, got no answer and gave up",
  mac_acked_but_lost: "the radio heard an acknowledgement, but the next node passed nothing up",
  selfish: "a selfish node threw it away",
  black_hole: "a black hole had drawn it with a false route, and threw it away",
  grey_hole: "a grey hole threw it away",
  wormhole: "a wormhole had drawn it with its tunnel, and threw it away",
  node_failed: "a node that held it, or was to take it next, had failed",
  node_off: "the node was switched off or absent",
  arp: "the next hop did not answer ARP in time, or too many packets were waiting for that answer",
  ttl_expired: "it made too many hops, as a packet does in a loop",
  fragment_timeout: "one of its fragments never arrived",
  socket_full: "the receiving socket was full",
  interface_down: "the node's interface was down",
  out_of_energy: "the node's battery was empty",
  malformed_header: "its routing header could not be read",
  discarded_by_protocol: "ns-3's protocol discarded it, and does not say why",
  duplicate: "it was taken for a copy of another",
};

/** @type {Record<State, string>} */
export const STATES = {
  on: "is on",
  off: "is off or absent",
  selfish: "is selfish: it takes part in routing, and relays no data",
  black_hole: "is a black hole: it claims the best route to everything, and drops the data",
  grey_hole: "is a grey hole: it routes honestly, and drops a share of the data",
  flooder: "is a flooder: it searches for addresses that do not exist",
  wormhole: "is the end of a wormhole: it tunnels messages to the other end, and drops the data that this draws",
  failed: "has failed",
  exhausted: "is out of energy",
};

/** @param {string | null} reason */
export function explain(reason) {
  return reason !== null && Object.hasOwn(REASONS, reason) ? `${REASONS[reason]} (${reason})` : `${reason}`;
}

/** @param {number} seconds */
export function span(seconds) {
  return seconds < 0.9995 ? `${Number((seconds * 1000).toPrecision(3))} ms` : `${Number(seconds.toPrecision(3))} s`;
}

/** @param {number} time */
export function moment(time) {
  return `${time.toFixed(3)} s`;
}

/** @param {number} number @param {string} noun */
export function plural(number, noun) {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

/** @param {number | null | undefined} node */
export function nodeName(node) {
  return node === null || node === undefined ? "an unknown node" : `node ${node}`;
}

/** @param {Flow} flow */
export function flowName(flow) {
  const ends = `flow ${flow.id}: ${flow.source} → ${flow.destination ?? "?"}`;
  return [ends, flow.ports, flow.class].filter((part) => part !== null).join(", ");
}

/** Such as "node 7 (251 m away, beyond the range of 250 m)". @param {Run} run @param {number} from @param {number | null | undefined} to @param {number} time */
export function neighbourName(run, from, to, time) {
  const metres = to === null || to === undefined ? null : distanceAt(run, from, to, time);
  if (metres === null) return nodeName(to);
  const behind = isBehindBuilding(run, from, Number(to), time) ? ", behind a building" : "";
  // A link needs its acknowledgements too, so the weaker end decides.
  const range = Math.min(...[from, to].map((node) => rangeOf(run, node) ?? Infinity));
  if (metres <= range) return `node ${to} (${metres.toFixed(0)} m away${behind})`;
  const decimals = metres - range < 1 ? 1 : 0;
  return `node ${to} (${metres.toFixed(decimals)} m away${behind}, beyond the range of ${range.toFixed(decimals)} m)`;
}

/** @param {Run} run @param {RouteEvent} event */
export function tell(run, { time, kind, node, other, flow, before }) {
  const near = (/** @type {number | null | undefined} */ to) => neighbourName(run, node, to, time);
  switch (kind) {
    case "discovery":
      return `Node ${node} began to search for a route to ${nodeName(other)}.`;
    case "repair":
      return `Node ${node} began to look for another way to ${nodeName(other)}.`;
    case "search_failed":
      return `Node ${node} gave up its search for ${nodeName(other)}.`;
    case "route_lost":
      return `Node ${node} lost its route to ${nodeName(other)}.`;
    case "link_break":
      return `Node ${node} concluded that it had lost its link to ${near(other)}.`;
    case "handover":
      return `Handover: node ${node} moved flow ${flow} from ${near(before)} to ${near(other)}. It had met no break.`;
    case "reroute":
      return `Node ${node} now sent flow ${flow} to ${near(other)}, in place of ${nodeName(before)}.`;
  }
}
