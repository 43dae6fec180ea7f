/**
 * @typedef {{title: ?string, rows: [string, boolean][], column: number}} GraphNode
 * @typedef {{nodes: GraphNode[], edges: [[number, number], [number, ?number]][], partial: boolean}} Graph
 * @typedef {{x: number, y: number, width: number, top: number}} Box `y` is that of the first row, below any title.
 */
const ROW = 20, CHARACTER = 7.4, PADDING = 8, COLUMN_GAP = 56, NODE_GAP = 10, LOOP = 40;

/** @type {(name: string, attributes: Object<string, string|number>, ...children: (Node|string)[]) => Element} */
function shape(name, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, String(value));
  made.append(...children);
  return made;
}

/** Stacks the nodes in columns. @type {(nodes: GraphNode[]) => {boxes: Box[], width: number, height: number}} */
function layOut(nodes) {
  const widths = [], heights = [];
  for (const { title, rows, column } of nodes) {
    const longest = Math.max((title ?? "").length, ...rows.map(([label]) => label.length));
    widths[column] = Math.max(widths[column] ?? 0, longest * CHARACTER + 2 * PADDING);
  }
  const left = (column) => widths.slice(0, column).reduce((sum, width) => sum + width + COLUMN_GAP, 1);
  const boxes = nodes.map(({ title, rows, column }) => {
    const top = heights[column] ?? PADDING, y = title === null ? top : top + ROW;
    heights[column] = y + rows.length * ROW + NODE_GAP;
    return { x: left(column), y, top, width: widths[column] };
  });
  return { boxes, width: left(widths.length), height: Math.max(...heights) };
}

/** An edge that goes back, or stays in its column, arrives from the right. @type {(from: Box, row: number, to: Box, toRow: ?number) => string} */
function curve(from, row, to, toRow) {
  const x1 = from.x + from.width, y1 = from.y + (row + 0.5) * ROW;
  const y2 = toRow === null ? to.top + ROW / 2 : to.y + (toRow + 0.5) * ROW;
  if (to.x > from.x) return `M${x1} ${y1}C${x1 + 30} ${y1} ${to.x - 30} ${y2} ${to.x} ${y2}`;
  const x2 = to.x + to.width, spread = from === to && y1 === y2 ? 6 : 0;
  if (to.x < from.x) return `M${from.x} ${y1}C${from.x - 30} ${y1} ${x2 + 30} ${y2 + 4} ${x2} ${y2 + 4}`;
  return `M${x1} ${y1 + spread}C${x1 + LOOP} ${y1 + spread} ${x2 + LOOP} ${y2 - spread} ${x2} ${y2 - spread}`;
}

/** @type {(graph: Graph) => Element} */
function drawGraph({ nodes, edges }) {
  const { boxes, width, height } = layOut(nodes);
  const cell = (box, y, label, style) =>
    shape("g", { class: style }, shape("rect", { x: box.x, y, width: box.width, height: ROW }),
      shape("text", { x: box.x + PADDING, y: y + ROW / 2 }, label));
  const cells = nodes.flatMap(({ title, rows }, index) => [
    ...(title === null ? [] : [cell(boxes[index], boxes[index].top, title, "title")]),
    ...rows.map(([label, isLive], row) => cell(boxes[index], boxes[index].y + row * ROW, label, isLive ? "live" : "")),
  ]);
  const arrows = edges.map(([[from, row], [to, toRow]]) =>
    shape("path", { class: "edge", d: curve(boxes[from], row, boxes[to], toRow) }));
  const name = ([node, row]) => (nodes[node].title ?? "") + (row === null ? "" : nodes[node].rows[row][0]);
  const words = edges.map(([from, to]) => `${name(from)} may point to ${name(to)}`).join("; ");
  const head = shape("marker", { id: "arrow", viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 6, markerHeight: 6, orient: "auto" },
    shape("path", { d: "M0 0L8 4L0 8z" }));
  return shape("svg", { width, height, role: "img", "aria-label": words }, head, ...cells, ...arrows);
}
