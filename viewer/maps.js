// The maps, side by side, and what the pointer does on them.

import { chooseColumns, makeCamera } from "./camera.js";
import { byId, element } from "./dom.js";
import { paint } from "./paint.js";
import { composePicture } from "./picture.js";
import { chosenNode, positionAt } from "./run.js";
import { drawScene, pick } from "./scene.js";
import { tellCounts } from "./story.js";

/** Pixels that the pointer may move in a click. */
const SLACK = 4;

/** @param {Page} page @param {() => View} current @param {import("./dom.js").Go} go */
export function makeMaps(page, current, go) {
  const grid = byId("maps", HTMLElement);
  const canvases = page.runs.map((run) => element("canvas", { role: "img", ariaLabel: `the map of ${run.name}` }));
  const camera = () => makeCamera(page.bounds, current().zoom, canvases[0].clientWidth, canvases[0].clientHeight);
  const scenes = () => page.runs.map((run) => drawScene(page, run, current(), camera()));
  let columns = 1;

  canvases.forEach((canvas, index) => {
    const run = page.runs[index];
    const caption = element("figcaption", {}, [element("b", {}, [run.name]), `: ${tellCounts(run.counts)}`]);
    grid.append(element("figure", {}, [caption, canvas]));
    let dragged = 0;
    canvas.onpointerdown = (event) => {
      dragged = 0;
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      if (!canvas.hasPointerCapture(event.pointerId)) return;
      dragged += Math.hypot(event.movementX, event.movementY);
      go({ zoom: camera().zoomed(1, undefined, [event.movementX, event.movementY]) });
    };
    canvas.onclick = (event) => {
      if (dragged <= SLACK)
        go({ choice: pick(drawScene(page, run, current(), camera()), [event.offsetX, event.offsetY]) });
    };
    canvas.onwheel = (event) => {
      event.preventDefault();
      go({ zoom: camera().zoomed(event.deltaY < 0 ? 1.25 : 0.8, [event.offsetX, event.offsetY]) });
    };
  });

  return {
    arrange() {
      columns = chooseColumns(page.bounds, canvases.length, grid.clientWidth, grid.clientHeight);
      grid.style.gridTemplateColumns = `repeat(${columns}, minmax(0, 1fr))`;
    },
    draw: () => scenes().forEach((scene, index) => paint(canvases[index], scene)),
    /** About what is chosen, if that has a place. @param {number} factor */
    zoom(factor) {
      const { choice, time } = current();
      const run = page.runs[choice.kind === "packet" ? choice.run : 0];
      const node = run.nodes.get(chosenNode(run, choice) ?? NaN);
      const { project, zoomed, width, height } = camera();
      const [x, y] = node ? project(positionAt(node, time)) : [width / 2, height / 2];
      const [right, down] = [width / 2 - x, height / 2 - y];
      go({ zoom: zoomed(factor, [width / 2, height / 2], [right, down]) });
    },
    save() {
      const { time } = current();
      const svg = composePicture(page, time, scenes(), { columns, ...camera() });
      const href = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
      element("a", { href, download: `routemend-${time.toFixed(3)}s.svg` }).click();
    },
  };
}
