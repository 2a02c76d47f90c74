// The present picture as an SVG file: every map with its name, and the legend.

import { FAINT, box, label, legendOf } from "./marks.js";
import { svgPicture } from "./paint.js";
import { moment } from "./words.js";

const HEADING = 22;
const LEGEND_ROW = 28;

/** @param {Page} page @param {number} time @param {Shape[][]} scenes @param {{columns: number, width: number, height: number}} grid */
export function composePicture(page, time, scenes, { columns, width, height }) {
  const cell = height + HEADING;
  const whole = columns * width;
  const shapes = page.runs.map((run, index) =>
    label(
      [(index % columns) * width + 4, Math.floor(index / columns) * cell + 16],
      `${run.name} at ${moment(time)}`,
      "start",
      14,
    ),
  );
  let [x, y] = [0, Math.ceil(scenes.length / columns) * cell + LEGEND_ROW / 2];
  for (const [words, mark] of legendOf(page)) {
    const room = 44 + 5.6 * words.length;
    if (x > 0 && x + room > whole) [x, y] = [0, y + LEGEND_ROW];
    shapes.push(...mark([x + 16, y]), label([x + 34, y + 4], words));
    x += room;
  }
  const tall = y + LEGEND_ROW / 2;
  const picture = svgPicture([box([0, 0], whole, tall, { fill: "#fff" }), ...shapes], whole, tall);
  scenes.forEach((scene, index) => {
    const corner = /** @type {Point} */ ([(index % columns) * width, Math.floor(index / columns) * cell + HEADING]);
    picture.append(svgPicture([...scene, box([0, 0], width, height, { stroke: FAINT })], width, height, corner));
  });
  return new XMLSerializer().serializeToString(picture);
}
