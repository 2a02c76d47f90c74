// The player: it holds the view, and passes each change on to the parts of the page.

import { WHOLE, clamp, fromAddress, toAddress } from "./address.js";
import { byId, element } from "./dom.js";
import { makeMaps } from "./maps.js";
import { legendOf } from "./marks.js";
import { paint, svgPicture } from "./paint.js";
import { decode } from "./run.js";
import { makeSidebar } from "./sidebar.js";
import { AXIS, drawTimeline, findMoment } from "./timeline.js";
import { moment } from "./words.js";

/** Milliseconds. Browsers refuse to rewrite an address many times a second. */
const ADDRESS_PAUSE = 350;

/** @param {Page} page */
function startPlayer(page) {
  const [playButton, slider] = [byId("play", HTMLButtonElement), byId("time", HTMLInputElement)];
  const [speed, timeline] = [byId("speed", HTMLSelectElement), byId("timeline", HTMLCanvasElement)];
  let view = fromAddress(page, location.hash);
  let isPlaying = false;
  let [frame, lastFrame, addressTimer] = [0, 0, 0];
  const maps = makeMaps(page, () => view, go);
  const sidebar = makeSidebar(page, (change) => {
    if ("time" in change) play(false);
    go(change);
    if (change.choice && view.zoom.factor > 1) maps.zoom(1);
  });

  /** @param {Partial<View>} change */
  function go(change) {
    view = { ...view, ...change, time: clamp(change.time ?? view.time, 0, page.end) };
    if (change.choice) showChoice();
    frame ||= requestAnimationFrame(drawFrame);
    if (change.choice || addressTimer === 0) writeAddress();
  }

  /** At once, and once more after the pause if the view has moved on by then. */
  function writeAddress() {
    // In a notebook's frame the page has no address to write.
    if (location.protocol === "about:") return;
    clearTimeout(addressTimer);
    history.replaceState(null, "", toAddress(view));
    addressTimer = window.setTimeout(() => {
      addressTimer = 0;
      if (location.hash !== toAddress(view)) writeAddress();
    }, ADDRESS_PAUSE);
  }

  function showChoice() {
    sidebar.show(view);
    paint(timeline, drawTimeline(page, sidebar.filter(), timeline.clientWidth, timeline.clientHeight));
  }

  function drawFrame() {
    frame = 0;
    const now = performance.now();
    if (isPlaying) go({ time: view.time + (Math.min(now - lastFrame, 250) / 1000) * Number(speed.value) });
    if (isPlaying && view.time >= page.end) play(false);
    lastFrame = now;
    slider.value = `${view.time}`;
    slider.ariaValueText = byId("clock", HTMLElement).textContent = moment(view.time);
    byId("cursor", HTMLElement).style.left =
      `calc(${AXIS.left}px + ${view.time / (page.end || 1)} * (100% - ${AXIS.left + AXIS.right}px))`;
    maps.draw();
  }

  /** @param {boolean} wanted */
  function play(wanted) {
    isPlaying = wanted;
    playButton.textContent = wanted ? "Pause" : "Play";
    lastFrame = performance.now();
    if (wanted) go({ time: view.time >= page.end ? 0 : view.time });
  }

  /** @param {number} steps */
  function changeSpeed(steps) {
    speed.selectedIndex = clamp(speed.selectedIndex + steps, 0, speed.length - 1);
  }

  /** @type {Record<string, () => void>} */
  const actions = {
    " ": () => play(!isPlaying),
    ArrowLeft: () => go({ time: view.time - Number(speed.value) }),
    ArrowRight: () => go({ time: view.time + Number(speed.value) }),
    ArrowUp: () => changeSpeed(1),
    ArrowDown: () => changeSpeed(-1),
    Home: () => go({ time: 0 }),
    End: () => go({ time: page.end }),
    n: () => sidebar.step(1, view.time),
    p: () => sidebar.step(-1, view.time),
    "+": () => maps.zoom(1.5),
    "-": () => maps.zoom(1 / 1.5),
    Escape: () => go({ choice: { kind: "all" }, zoom: WHOLE }),
    s: maps.save,
  };
  const buttons = { play: " ", next: "n", previous: "p", closer: "+", further: "-", clear: "Escape", save: "s" };
  Object.entries(buttons).forEach(([id, key]) => (byId(id, HTMLButtonElement).onclick = actions[key]));
  document.onkeydown = (event) => {
    // A list keeps its own keys, and so does a button that was reached by keyboard.
    const isTaken =
      (event.target instanceof HTMLSelectElement && /^Arrow(Up|Down)$/.test(event.key)) ||
      (event.target instanceof HTMLButtonElement && event.key === " ");
    if (isTaken || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key]();
  };
  // After a click, the space bar is for playing.
  document.onclick = (event) => {
    if (event.detail > 0 && document.activeElement instanceof HTMLButtonElement) document.activeElement.blur();
  };
  slider.max = `${page.end}`;
  slider.oninput = () => go({ time: slider.valueAsNumber });
  timeline.onclick = (event) => {
    const { time, loss } = findMoment(page, sidebar.filter(), timeline.clientWidth, event.offsetX);
    if (loss) sidebar.open(loss);
    else go({ time });
  };
  window.onhashchange = () => go(fromAddress(page, location.hash));

  const entries = legendOf(page).map(([words, mark]) => element("li", {}, [svgPicture(mark([15, 14]), 30, 28), words]));
  byId("legend", HTMLElement).append(...entries);
  const layOut = () => {
    maps.arrange();
    showChoice();
    drawFrame();
  };
  window.onresize = layOut;
  layOut();
}

startPlayer(decode(JSON.parse(byId("data", HTMLScriptElement).text)));
