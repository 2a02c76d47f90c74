// Attackers and defences: who shuns whom on the map, and what the stories say of it.

import { MARKS, SHUNNING, arrow, label, path } from "./marks.js";
import { conductAt, during } from "./run.js";
import { STATES, plural, span } from "./words.js";

/** The nodes that a story names one by one. */
const MOST_CHEATS = 20;

/** Whether a lie has led the packet to its end. @param {Packet} packet */
export function wasDrawn(packet) {
  return packet.reason === "black_hole" || packet.reason === "wormhole";
}

/** @param {Run} run @param {number} time */
function shunsAt(run, time) {
  return during(run.shuns, -Infinity, time).filter((shun) => time < shun.until);
}

/**
 * Marks each node that is shunned, with an arrow from each accuser. The chosen node also gets a line for hearsay.
 * @param {import("./scene.js").Stage} stage
 */
export function drawShunning({ run, view, place }) {
  const chosen = view.choice.kind === "node" ? view.choice.node : null;
  /** @type {Map<number, Set<number>>} */
  const shunners = new Map();
  const lines = shunsAt(run, view.time).flatMap(({ node, other, isAccusation }) => {
    shunners.set(other, (shunners.get(other) ?? new Set()).add(node));
    const [from, to] = [place(node), place(other)];
    if (!from || !to) return [];
    if (isAccusation) return arrow([from, to], SHUNNING);
    return node === chosen || other === chosen ? [path([from, to], { ...SHUNNING, opacity: 0.5 })] : [];
  });
  const marks = [...shunners].flatMap(([node, { size }]) => {
    const at = place(node);
    return at ? [...MARKS.shunned(at), label([at[0], at[1] + 23], `by ${size}`, "middle", 10, SHUNNING.stroke)] : [];
  });
  return [...lines, ...marks];
}

/** @param {Run} run @param {Shun} accusation */
function isTrue(run, { other, time }) {
  return conductAt(run.nodes.get(other), time) !== undefined;
}

/** For the story of the whole run. @param {Run} run @returns {Line[]} */
export function tellAttacks(run) {
  const cheats = [...run.nodes.values()].flatMap((node) => {
    const conduct = conductAt(node);
    /** @type {Choice} */
    const choice = { kind: "node", node: node.id };
    return conduct ? [{ text: `Node ${node.id} ${STATES[conduct]}.`, choice }] : [];
  });
  const made = run.shuns.filter((shun) => shun.isAccusation && !conductAt(run.nodes.get(shun.node), shun.time));
  const right = made.filter((accusation) => isTrue(run, accusation)).length;
  const verdict = `Honest nodes made ${plural(made.length, "accusation")}: ${right} true and ${made.length - right} false.`;
  return [
    ...cheats.slice(0, MOST_CHEATS),
    ...(cheats.length > MOST_CHEATS ? [{ text: `${cheats.length - MOST_CHEATS} more nodes cheat.` }] : []),
    ...(made.length > 0 ? [{ text: verdict }] : []),
  ];
}

/** Whom the node has shunned, and who has accused it. @param {Run} run @param {number} id @returns {(Line & {time: number})[]} */
export function tellShunning(run, id) {
  const concern = run.shuns.filter(({ node, other, isAccusation }) => node === id || (other === id && isAccusation));
  return concern.map((shun) => {
    const { time, until, node, other, isAccusation } = shun;
    const deed = isAccusation
      ? `${isTrue(run, shun) ? "rightly" : "wrongly"} accused node ${other}, and shunned it`
      : `shunned node ${other}, with no proof of its own,`;
    /** @type {Choice} */
    const choice = { kind: "node", node: node === id ? other : node };
    return { time, text: `Node ${node} ${deed} for ${span(until - time)}.`, choice };
  });
}
