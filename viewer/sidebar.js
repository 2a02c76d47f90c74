// The choosers, and the story of what is chosen.

import { byId, element } from "./dom.js";
import { choiceOf, findPacket, flowOf, lossesOf } from "./run.js";
import { tellChoice } from "./story.js";
import { flowName, moment } from "./words.js";

/** The buttons beside the list reach every loss. */
const MOST_LISTED_LOSSES = 500;

/** @param {Page} page @param {Line} line @param {import("./dom.js").Go} go */
function lineElement(page, { text, time, choice, isKey }, go) {
  const content = [...(time === undefined ? [] : [element("time", {}, [moment(time)])]), element("span", {}, [text])];
  const then = time ?? (choice?.kind === "packet" ? findPacket(page.runs[choice.run], choice)?.ended : undefined);
  const change = { ...(then !== undefined && { time: then }), ...(choice && { choice }) };
  const isLink = time !== undefined || choice !== undefined;
  const button = () => [element("button", { className: choice ? "opens" : "", onclick: () => go(change) }, content)];
  return element("li", { className: isKey ? "key" : "" }, isLink ? button() : content);
}

/** @param {Page} page @param {View} view @param {import("./dom.js").Go} go */
function showStories(page, view, go) {
  const stories = tellChoice(page, view);
  const lists = stories.map(({ lines }) =>
    element(
      "ol",
      {},
      lines.map((line) => lineElement(page, line, go)),
    ),
  );
  const whole = byId("story", HTMLElement);
  whole.replaceChildren(
    ...stories.map(({ title, isHistory }, index) =>
      element("section", { className: isHistory ? "history" : "" }, [element("h2", {}, [title]), lists[index]]),
    ),
  );
  whole.scrollTop = 0;
  stories.forEach(({ lines }, index) => {
    const present = lists[index].children[lines.findLastIndex(({ time }) => time !== undefined && time <= view.time)];
    if (present instanceof HTMLElement) lists[index].scrollTop = present.offsetTop - lists[index].clientHeight / 2;
  });
}

/** @param {Page} page @param {import("./dom.js").Go} go */
export function makeSidebar(page, go) {
  const [flows, nodes, losses] = ["flow", "node", "loss"].map((id) => byId(id, HTMLSelectElement));
  page.flows.forEach((flow) => flows.add(new Option(flowName(flow), `${flow.id}`)));
  new Set(page.runs.flatMap((run) => [...run.nodes.keys()])).forEach((id) =>
    nodes.add(new Option(`node ${id}`, `${id}`)),
  );
  /** The flow that was chosen for its own sake. Only its losses are listed. @type {number | null} */
  let filter = null;
  let listed = lossesOf(page, filter);
  let current = -1;

  /** @param {{run: Run, packet: Packet} | undefined} loss */
  const open = (loss) => loss && go({ time: loss.packet.ended, choice: choiceOf(page, loss.run, loss.packet) });
  flows.onchange = () => go({ choice: flows.value ? { kind: "flow", flow: Number(flows.value) } : { kind: "all" } });
  nodes.onchange = () => go({ choice: nodes.value ? { kind: "node", node: Number(nodes.value) } : { kind: "all" } });
  losses.onchange = () => (losses.value ? open(listed[Number(losses.value)]) : go({ choice: { kind: "all" } }));

  /** @param {View} view */
  function listLosses({ choice, time }) {
    const chosen = choice.kind === "packet" ? findPacket(page.runs[choice.run], choice) : null;
    listed = lossesOf(page, filter);
    current = listed.findIndex(({ packet }) => packet === chosen);
    const middle = current >= 0 ? current : listed.filter(({ packet }) => packet.ended < time).length;
    const first = Math.max(Math.min(middle - MOST_LISTED_LOSSES / 2, listed.length - MOST_LISTED_LOSSES), 0);
    const options = listed.slice(first, first + MOST_LISTED_LOSSES).map(({ run, packet }, index) => {
      return new Option(
        `${moment(packet.ended)}, ${run.name}, flow ${packet.flow}: ${packet.reason}`,
        `${first + index}`,
      );
    });
    losses.replaceChildren(
      new Option(listed.length > 0 ? `choose one of ${listed.length}` : "none was lost", ""),
      ...options,
    );
    for (const id of ["previous", "next"]) byId(id, HTMLButtonElement).disabled = listed.length === 0;
    losses.value = current >= 0 ? `${current}` : "";
  }

  return {
    open,
    filter: () => filter,
    /** @param {View} view */
    show(view) {
      const { choice } = view;
      if (choice.kind !== "packet" || choice.flow !== filter) filter = choice.kind === "packet" ? null : flowOf(choice);
      flows.value = `${filter ?? ""}`;
      nodes.value = choice.kind === "node" ? `${choice.node}` : "";
      listLosses(view);
      showStories(page, view, go);
    },
    /** Goes to the next loss, or with -1 to the one before, and round at the end. @param {number} direction @param {number} time */
    step(direction, time) {
      const isAtChosen = listed[current]?.packet.ended === time;
      const next =
        direction > 0
          ? listed.find(({ packet }) => packet.ended > time)
          : listed.findLast(({ packet }) => packet.ended < time);
      open((isAtChosen ? listed[current + direction] : next) ?? listed.at(direction > 0 ? 0 : -1));
    },
  };
}
