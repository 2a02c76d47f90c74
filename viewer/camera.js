// From metres on the ground to pixels on a map.

import { MAX_ZOOM, clamp } from "./address.js";

const MARGIN = 28;
/** An area thinner than this, such as a road, is stretched across. */
const THINNEST = 1 / 8;

/** The size that is drawn, in metres along the longer side. @param {Bounds} bounds */
function drawnSize(bounds) {
  const spans = [bounds.right - bounds.left, bounds.top - bounds.bottom];
  const least = Math.max(...spans, 1) * THINNEST;
  return { spans, size: spans.map((span) => Math.max(span, least)) };
}

/** @param {Bounds} bounds @param {Zoom} zoom @param {number} width @param {number} height */
export function makeCamera(bounds, zoom, width, height) {
  const { spans, size } = drawnSize(bounds);
  const scale = zoom.factor * Math.max(Math.min((width - 2 * MARGIN) / size[0], (height - 2 * MARGIN) / size[1]), 1e-9);
  const share = (/** @type {number} */ offset, /** @type {number} */ axis) =>
    spans[axis] > 0 ? offset / spans[axis] : 0.5;
  return {
    width,
    height,
    /** Pixels a metre, along the longer side. */
    scale,
    stretch: spans.map((span, axis) => (span > 0 ? size[axis] / span : 1)),
    /** @param {number[]} position @returns {Point} */
    project: ([x, y]) => [
      width / 2 + (share(x - bounds.left, 0) - zoom.x) * size[0] * scale,
      height / 2 - (share(y - bounds.bottom, 1) - zoom.y) * size[1] * scale,
    ],
    /** Magnified about a point of the map, and then moved by some pixels. @param {number} by @param {Point} about @param {Point} moved @returns {Zoom} */
    zoomed(by, about = [width / 2, height / 2], moved = [0, 0]) {
      const factor = clamp(zoom.factor * by, 1, MAX_ZOOM);
      const kept = 1 - zoom.factor / factor;
      const x = zoom.x + ((about[0] - width / 2) * kept - moved[0]) / (size[0] * scale);
      const y = zoom.y - ((about[1] - height / 2) * kept - moved[1]) / (size[1] * scale);
      const edge = 0.5 / factor;
      return { factor, x: clamp(x, edge, 1 - edge), y: clamp(y, edge, 1 - edge) };
    },
  };
}

/** @typedef {ReturnType<typeof makeCamera>} Camera */

/** The grid in which the maps are largest. @param {Bounds} bounds @param {number} maps @param {number} width @param {number} height */
export function chooseColumns(bounds, maps, width, height) {
  const { size } = drawnSize(bounds);
  const choices = Array.from({ length: maps }, (_, index) => index + 1);
  const scales = choices.map((columns) =>
    Math.min((width / columns - 2 * MARGIN) / size[0], (height / Math.ceil(maps / columns) - 3 * MARGIN) / size[1]),
  );
  return choices[scales.indexOf(Math.max(...scales))];
}

/** The least of 1, 2, 5, 10, 20 and so on that is at least this. @param {number} least */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((step) => step * power >= least) ?? 10);
}
