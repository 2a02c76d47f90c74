// Shapes onto a canvas, which is quick, or into SVG, which prints.

const FONT = "Helvetica, Arial, sans-serif";
const SVG = "http://www.w3.org/2000/svg";

/** @param {HTMLCanvasElement} canvas @param {Shape[]} shapes */
export function paint(canvas, shapes) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  if (!context) return;
  context.reset();
  context.scale(devicePixelRatio, devicePixelRatio);
  context.lineJoin = "round";
  for (const shape of shapes) {
    context.globalAlpha = shape.opacity ?? 1;
    if (shape.fill) context.fillStyle = shape.fill;
    if (shape.kind === "text") {
      context.font = `${shape.size}px ${FONT}`;
      context.textAlign = shape.anchor === "middle" ? "center" : shape.anchor;
      context.fillText(shape.text, ...shape.at);
      continue;
    }
    context.beginPath();
    if (shape.kind === "circle") context.arc(...shape.at, shape.radius, 0, 2 * Math.PI);
    else shape.points.forEach((point) => context.lineTo(...point));
    if (shape.fill) context.fill();
    if (shape.stroke) {
      context.strokeStyle = shape.stroke;
      context.lineWidth = shape.width ?? 1;
      context.setLineDash(shape.dash ?? []);
      context.stroke();
    }
  }
}

/** @param {string} tag @param {Record<string, string | number | undefined>} attributes @param {(Element | string)[]} children */
export function svgElement(tag, attributes, children = []) {
  const element = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== "")
      element.setAttribute(name, typeof value === "number" ? `${Number(value.toFixed(2))}` : value);
  }
  children.forEach((child) => element.append(child));
  return element;
}

/** @param {Shape} shape */
function shapeElement(shape) {
  const { stroke, fill = "none", opacity } = shape;
  const style = { stroke, fill, opacity, "stroke-width": shape.width, "stroke-dasharray": shape.dash?.join(" ") };
  if (shape.kind === "path") {
    const points = shape.points.map((point) => point.map((value) => value.toFixed(1)).join()).join(" ");
    return svgElement("polyline", { points, ...style });
  }
  const [x, y] = shape.at;
  return shape.kind === "circle"
    ? svgElement("circle", { cx: x, cy: y, r: shape.radius, ...style })
    : svgElement("text", { x, y, "font-size": shape.size, "text-anchor": shape.anchor, ...style }, [shape.text]);
}

/** It clips what lies outside. @param {Shape[]} shapes @param {number} width @param {number} height @param {Point} at */
export function svgPicture(shapes, width, height, [x, y] = [0, 0]) {
  const attributes = {
    x,
    y,
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    "font-family": FONT,
    "stroke-linejoin": "round",
  };
  return svgElement("svg", attributes, shapes.map(shapeElement));
}
