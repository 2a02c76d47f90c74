// Buildings: their shapes on a map, and whether one stands between two nodes.

import { BUILDING, path } from "./marks.js";
import { positionAt } from "./run.js";

/** Those in sight. @param {Run} run @param {import("./camera.js").Camera} camera */
export function drawBuildings(run, camera) {
  return run.buildings.flatMap(({ corners }) => {
    const points = corners.map(camera.project);
    const isOutside = [camera.width, camera.height].some(
      (side, axis) => points.every((point) => point[axis] < 0) || points.every((point) => point[axis] > side),
    );
    return isOutside ? [] : [path([...points, points[0]], BUILDING)];
  });
}

/** Whether the line between two nodes crosses a wall. @param {Run} run @param {number} first @param {number} second @param {number} time */
export function isBehindBuilding(run, first, second, time) {
  const [from, to] = [run.nodes.get(first), run.nodes.get(second)].map((node) => node && positionAt(node, time));
  if (!from || !to) return false;
  /** Twice the area of a triangle, whose sign tells to which side of a line its third corner lies. @type {(a: number[], b: number[], c: number[]) => number} */
  const turn = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
  return run.buildings.some(({ corners, height }) =>
    corners.some((corner, index) => {
      const next = corners[(index + 1) % corners.length];
      const [before, after] = [turn(corner, next, from), turn(corner, next, to)];
      const isCrossed = before * after < 0 && turn(from, to, corner) > 0 !== turn(from, to, next) > 0;
      return isCrossed && from[2] + (before / (before - after)) * (to[2] - from[2]) < height;
    }),
  );
}
