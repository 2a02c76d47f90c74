// The page in Chromium, with real clicks and keys.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";

import { makeCamera } from "../camera.js";
import { decode } from "../run.js";
import { AXIS } from "../timeline.js";
import { launch } from "./browser.js";
import { dataOf, nearby, routemend, scratch, smallPage } from "./support.js";

const browser = await launch();
after(() => browser.close());
const small = smallPage();

/** Fails on any error in the page, and on any request but its own. */
async function visit(file, address, check) {
  const tab = await browser.newPage({ viewport: { width: 1300, height: 800 } });
  const faults = [];
  tab.on("pageerror", (error) => faults.push(error.message));
  tab.on("request", (request) => request.isNavigationRequest() || faults.push(request.url()));
  await tab.goto(`${pathToFileURL(file)}${address}`);
  await check(tab);
  assert.deepEqual(faults, []);
  await tab.close();
}

const hasAddress = (tab, address) => tab.waitForFunction((wanted) => location.hash === wanted, address);
const showsTime = (tab, time) => tab.locator("#clock").getByText(time, { exact: true }).waitFor();
const picture = (tab) =>
  tab
    .locator("#maps canvas")
    .first()
    .evaluate((canvas) => canvas.toDataURL());

async function save(tab) {
  const [download] = await Promise.all([tab.waitForEvent("download"), tab.click("#save")]);
  return readFileSync(await download.path(), "utf8");
}

test("it plays, pauses and steps, by button and by key", () =>
  visit(small, "#t=1", async (tab) => {
    const first = await picture(tab);
    await tab.keyboard.press("ArrowRight");
    await showsTime(tab, "2.000 s");
    assert.notEqual(await picture(tab), first);
    await tab.keyboard.press("ArrowUp");
    await tab.keyboard.press("ArrowLeft");
    await hasAddress(tab, "#t=0");
    await tab.selectOption("#speed", "0.01");
    await tab.click("#play");
    await tab.waitForFunction(() => document.getElementById("time").valueAsNumber > 0);
    await tab.keyboard.press(" ");
    assert.equal(await tab.textContent("#play"), "Play");
    await tab.selectOption("#speed", "50");
    await tab.keyboard.press(" ");
    await hasAddress(tab, "#t=10");
    assert.equal(await tab.textContent("#play"), "Play");
    await tab.click("#time");
    assert(Math.abs((await tab.inputValue("#time")) - 5) < 0.1);
  }));

test("a click on a dip tells the loss, and the address brings it back", () =>
  visit(small, "", async (tab) => {
    const { width } = await tab.locator("#timeline").boundingBox();
    await tab.click("#timeline", { position: { x: AXIS.left + 0.3 * (width - AXIS.left - AXIS.right) + 3, y: 30 } });
    await hasAddress(tab, "#t=3.05&flow=0&seq=1&run=0");
    await showsTime(tab, "3.050 s");
    const [story, drawn] = [await tab.textContent("#story"), await picture(tab)];
    assert.match(story, /plain: Lost at node 1.*wary: Delivered/);
    await tab.reload();
    assert.deepEqual([await tab.textContent("#story"), await picture(tab)], [story, drawn]);
    await tab.getByText("It did not get through").click();
    await showsTime(tab, "3.010 s");
  }));

test("the map, the lists and the keys choose", () =>
  visit(small, "#t=2", async (tab) => {
    const map = tab.locator("#maps canvas").last();
    const { width, height } = await map.boundingBox();
    const [x, y] = makeCamera(decode(dataOf(small)).bounds, { factor: 1, x: 0.5, y: 0.5 }, width, height).project([
      230, 90,
    ]);
    await map.click({ position: { x, y } });
    await hasAddress(tab, "#t=2&node=3");
    assert.match(await tab.textContent("#story"), /plain: node 3.*off or absent/);
    await tab.selectOption("#flow", "0");
    await hasAddress(tab, "#t=2&flow=0");
    await tab.keyboard.press("n");
    await hasAddress(tab, "#t=3.05&flow=0&seq=1&run=0");
    await tab.click("#closer");
    await hasAddress(tab, "#t=3.05&flow=0&seq=1&run=0&zoom=1.500,0.417,0.333");
    await tab.keyboard.press("Escape");
    await hasAddress(tab, "#t=3.05");
  }));

test("the counts on the page are the result's", async () => {
  const options = ["--radio", "fast", "--set", "duration=60", "-p", "aodv,mend", "--json", "--view", "run.html"];
  const results = routemend("run", "prm", ...options)
    .trim()
    .split("\n")
    .map(JSON.parse);
  await visit(join(scratch, "run.html"), "", async (tab) => {
    const captions = await tab.locator("figcaption").allTextContents();
    results.forEach(({ protocol, sent, delivered }, index) =>
      assert(captions[index].startsWith(`${protocol}: ${sent} sent, ${delivered} delivered`), captions[index]),
    );
    const lost = results.flatMap(({ drops }) => Object.values(drops)).reduce((sum, count) => sum + count, 0);
    assert(lost > 0);
    assert.equal(await tab.locator("#loss option").count(), 1 + lost);
  });
});

test("names stay text, on the page and in the saved picture", async () => {
  const name = `</script><img/src=x/onerror=document.body.remove()><!--"&`;
  const trace = readFileSync(nearby("plain.trace"), "utf8").replace("protocol=plain", `protocol=${name}`);
  writeFileSync(join(scratch, "named"), trace.replace("reason=link_break at", "reason=<b>constructor at"));
  routemend("view", "named", "--out", "named.html");
  await visit(join(scratch, "named.html"), "#t=3.05&flow=0&seq=1", async (tab) => {
    assert.equal(await tab.title(), `${name}; seed 1`);
    assert((await tab.textContent("#story")).includes(`${name}: Lost at node 1: <b>constructor.`));
    assert.equal(await tab.locator("img, #story b").count(), 0);
    const texts = await tab.evaluate(
      (svg) =>
        [...new DOMParser().parseFromString(svg, "image/svg+xml").querySelectorAll("text")].map(
          (text) => text.textContent,
        ),
      await save(tab),
    );
    for (const wanted of [`${name} at 3.050 s`, "packet lost", "2 destination ↑0 m", "3 ↑30 m"])
      assert(texts.includes(wanted), wanted);
  });
});
