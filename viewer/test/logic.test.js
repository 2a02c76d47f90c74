import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { fromAddress, toAddress } from "../address.js";
import { chooseColumns, makeCamera } from "../camera.js";
import { decode, packetsUnderWay, pathOf, positionAt, stateAt } from "../run.js";
import { drawScene, pick } from "../scene.js";
import { tellChoice } from "../story.js";
import { binsOf } from "../timeline.js";
import { REASONS } from "../words.js";
import { dataOf, nearby, routemend, scratch, smallPage } from "./support.js";

const page = decode(dataOf(smallPage()));
const [plain, wary] = page.runs;
const texts = (address) =>
  tellChoice(page, fromAddress(page, address)).map(({ lines }) => lines.map(({ text }) => text));

test("a node moves in straight lines, jumps, and switches off", () => {
  const at = (time) => positionAt(plain.nodes.get(2), time);
  assert.deepEqual([0, 2, 3.5, 4, 10].map(at), [
    [400, 0, 0],
    [440, 0, 0],
    [470, 0, 0],
    [100, 50, 0],
    [100, 50, 0],
  ]);
  assert.deepEqual(
    [4, 5].map((time) => stateAt(plain.nodes.get(3), time)),
    ["on", "off"],
  );
});

test("a path leaves out failed tries and stray copies", () => {
  assert.deepEqual(
    plain.packets.map((packet) => pathOf(page, packet)),
    [
      [0, 1, 2],
      [0, 1],
      [0, 1, 3, 2],
    ],
  );
  assert.deepEqual(pathOf(page, plain.packets[2], 3.525), [0, 1, 3]);
  assert.deepEqual(pathOf(page, wary.packets[1]), [0, 3, 2]);
  assert.deepEqual(
    [0.9, 1.1, 2, 3.04].map((time) => packetsUnderWay(plain, time).map(({ seq }) => seq)),
    [[], [0], [], [1]],
  );
});

test("only a change before any break is a handover, and only a link in use breaks", () => {
  const kinds = (run) => run.events.map(({ kind, node, other }) => `${kind} ${node} ${other}`);
  assert.deepEqual(kinds(plain), ["discovery 0 2", "link_break 1 2", "reroute 1 3"]);
  assert.deepEqual(kinds(wary), ["handover 0 3", "reroute 0 1"]);
});

test("a lost packet's story gives the cause, and what the other run did", () => {
  const [fates, lost, saved] = texts("#flow=0&seq=1");
  assert.match(fates[0], /^plain: Lost at node 1: the link to its next hop broke/);
  assert.equal(
    fates[1],
    "wary: Delivered after 20 ms, along 0 → 3 → 2. This flow had left the link from 1 to 2, and last took it at 1.000 s. " +
      "The flow's path last changed at 3.015 s, at node 0 after a break.",
  );
  assert(lost.includes("Node 1 sent it to node 2 (260 m away, beyond the range of 250 m). It did not get through."));
  assert(saved.some((line) => line.startsWith("Node 0 had heard no acknowledgement, so it sent a copy to node 1")));
  assert(saved.some((line) => line.startsWith("Handover: node 0 moved flow 0 from node 1 (200 m away) to node 3")));
});

test("a wait is told, and a late packet is called late", () => {
  const [fates, steps] = texts("#flow=0&seq=0");
  assert.match(fates[0], /That is late: the deadline is 150 ms/);
  assert.deepEqual(steps.slice(1, 3), ["Node 0 began to search for a route to node 2.", "It waited 200 ms at node 0."]);
});

test("flows and nodes have stories", () => {
  assert.equal(texts("#flow=0")[0][0], "3 sent, 2 delivered (1 on time), 1 lost.");
  assert.equal(texts("#flow=0")[0].at(-1), "Its packets now took 0 → 1 → 3 → 2.");
  assert.equal(texts("#node=1")[0][0], "It relayed 3 packets for others, and lost 1.");
});

test("every reason in the manual has its words", () => {
  const table = readFileSync(nearby("../../docs/command.md"), "utf8")
    .split("| reason in `drops` |")[1]
    .split("\n\n")[0];
  const reasons = table.split("\n").flatMap((row) => row.split("|")[1]?.match(/(?<=`)\w+(?=`)/g) ?? []);
  assert.deepEqual([...reasons, "duplicate"].sort(), Object.keys(REASONS).sort());
});

test("a thinned packet stands for those left out", () => {
  const packet = (sent, fate, weight) => ({ sent, ended: sent + 0.5, fate, weight });
  const packets = [
    packet(0, "on_time", 3),
    packet(1, "lost", 1),
    packet(1, "late", 0),
    packet(2, "lost", 1),
    packet(4, "in_flight", 1),
  ];
  assert.deepEqual(binsOf(packets, 2), [
    { time: 1, percent: 75, milliseconds: 500 },
    { time: 3, percent: 0, milliseconds: null },
  ]);
});

test("an address keeps the view, and a bad one does no harm", () => {
  for (const address of ["#t=3.05&flow=0&seq=1&run=1", "#t=0&node=3&zoom=2.000,0.250,0.750", "#t=10&flow=0"]) {
    assert.equal(toAddress(fromAddress(page, address)), address);
  }
  assert.equal(toAddress(fromAddress(page, "#t=1e99&flow=0&seq=9&run=7&zoom=a,%")), "#t=10&flow=0");
  assert.equal(toAddress(fromAddress(page, "#t=x&node=9&flow=__proto__")), "#t=1");
});

test("zooming keeps the point under the pointer, and maps fill their room", () => {
  const camera = makeCamera(page.bounds, { factor: 2, x: 0.5, y: 0.5 }, 800, 300);
  const before = camera.project([200, 40]);
  const after = makeCamera(page.bounds, camera.zoomed(2, before), 800, 300).project([200, 40]);
  assert(Math.hypot(after[0] - before[0], after[1] - before[1]) < 1e-6);
  assert.equal(chooseColumns(page.bounds, 2, 900, 600), 1);
  assert.equal(chooseColumns({ left: 0, right: 300, bottom: 0, top: 1500 }, 2, 900, 600), 2);
});

test("a click takes a loss before its node, and a node before its flow", () => {
  const choose = (address, place) => {
    const view = fromAddress(page, address);
    const camera = makeCamera(page.bounds, view.zoom, 800, 300);
    return pick(drawScene(page, plain, view, camera), camera.project(place));
  };
  assert.deepEqual(choose("#t=3.1", [200, 0]), { kind: "packet", flow: 0, seq: 1, run: 0 });
  assert.deepEqual(choose("#t=1.5", [200, 0]), { kind: "node", node: 1 });
  assert.deepEqual(choose("#t=1.5", [100, 0]), { kind: "flow", flow: 0 });
  assert.deepEqual(choose("#t=9", [100, 0]), { kind: "all" });
});

test("a story names a building in the way, unless the hop passes over it", () => {
  const trace = readFileSync(nearby("plain.trace"), "utf8");
  const story = (building) => {
    writeFileSync(join(scratch, "town.trace"), trace.replace("1 0 flow", `0 0 building ${building}\n1 0 flow`));
    routemend("view", "town.trace", "--out", "town.html");
    const town = decode(dataOf(join(scratch, "town.html")));
    assert.equal(town.runs[0].buildings.length, 1);
    return JSON.stringify(tellChoice(town, fromAddress(town, "#flow=0&seq=2")));
  };
  const corners = "corners=210,40;220,40;220,50;210,50";
  assert.match(story(corners), /node 3 \([^)]*behind a building/);
  assert.doesNotMatch(story(`${corners} height=10`), /behind a building/);
});

test("GPSR's perimeter mode and its beacons are told", () => {
  const trace = readFileSync(nearby("plain.trace"), "utf8")
    .replace("via=10.0.0.2 flow=0 seq=0", "via=10.0.0.2 mode=perimeter flow=0 seq=0")
    .replace("1.1 1 control type=rreq", "1.1 1 control type=gpsr_beacon");
  writeFileSync(join(scratch, "void.trace"), trace);
  routemend("view", "void.trace", "--out", "void.html");
  const voided = decode(dataOf(join(scratch, "void.html")));
  const story = (address) => JSON.stringify(tellChoice(voided, fromAddress(voided, address)));
  assert.deepEqual(story("#flow=0&seq=0").match(/Node \d sent it[^.]*perimeter mode/g), [
    "Node 0 sent it to node 1 (200 m away), in perimeter mode",
  ]);
  assert.match(story(""), /control packets, 1 of them beacons/);
});

test("an accusation is true only of a node that cheated by then, and is drawn while it lasts", () => {
  const lines = [
    "1.1 1 shun node=10.0.0.3 until=1.15 accusation=true",
    "1.1 0 shun node=10.0.0.4 until=9 accusation=true",
    "1.1 2 shun node=10.0.0.4 until=9 accusation=false",
  ];
  const trace = readFileSync(nearby("plain.trace"), "utf8")
    .replace("1 0 flow", "0.5 3 fault kind=black_hole\n1 0 flow")
    .replace("1.1 1 control type=rreq", `${lines.join("\n")}\n$&`);
  writeFileSync(join(scratch, "holed.trace"), trace);
  routemend("view", "holed.trace", "--out", "holed.html");
  const holed = decode(dataOf(join(scratch, "holed.html")));
  const story = (address) => JSON.stringify(tellChoice(holed, fromAddress(holed, address)));
  assert.match(story(""), /2 accusations: 1 true and 1 false/);
  assert.match(story("#node=3"), /Node 0 rightly accused node 3/);
  assert.match(story("#node=2"), /Node 1 wrongly accused node 2.*Node 2 shunned node 3, with no proof/);
  const counts = (address) => {
    const view = fromAddress(holed, address);
    const scene = drawScene(holed, holed.runs[0], view, makeCamera(holed.bounds, view.zoom, 800, 300));
    return JSON.stringify(scene).match(/by \d/g);
  };
  assert.deepEqual(["#t=1", "#t=1.12", "#t=2"].map(counts), [null, ["by 1", "by 2"], ["by 2"]]);
});
