// For `scripts/bench view`: prints the milliseconds to a page's first picture, and its frames a second in play.

import { pathToFileURL } from "node:url";

import { launch } from "./browser.js";

const browser = await launch();
const tab = await browser.newPage({ viewport: { width: 1400, height: 860 } });
await tab.goto(`${pathToFileURL(process.argv[2])}`);
const drawn = await tab.evaluate(() => new Promise((done) => requestAnimationFrame(() => done(performance.now()))));
await tab.click("#play");
const rate = await tab.evaluate(async () => {
  const SECONDS = 5;
  let frames = 0;
  for (const end = performance.now() + 1000 * SECONDS; performance.now() < end; ++frames) {
    await new Promise(requestAnimationFrame);
  }
  return frames / SECONDS;
});
console.log(drawn.toFixed(0), rate.toFixed(0));
await browser.close();
