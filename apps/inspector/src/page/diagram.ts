import { Graph, layout, type Point } from '@dagrejs/dagre';
import { clip } from '../clip.js';
import { html, svg } from './dom.js';

export interface Box {
  readonly id: string;
  readonly title: string;
  readonly detail: string;
  readonly tone: string;
  readonly href?: string;
}

export interface Arrow {
  readonly from: string;
  readonly to: string;
  readonly label?: string;
  readonly width?: number;
  readonly tone?: string;
}

const WIDTH = 156;
const HEIGHT = 44;
/** A diagram shrinks to fit, but scrolls rather than become too small to read. */
const SMALLEST_SCALE = 0.7;

function place(boxes: readonly Box[], arrows: readonly Arrow[]): Graph {
  const graph = new Graph().setGraph({ rankdir: 'LR', nodesep: 14, ranksep: 22, marginx: 4, marginy: 8 });
  for (const { id } of boxes) graph.setNode(id, { width: WIDTH, height: HEIGHT });
  for (const { from, to, label } of arrows)
    graph.setEdge(from, to, { width: label === undefined ? 20 : 44, height: 14, labelpos: 'c' });
  layout(graph);
  return graph;
}

function curveThrough(points: readonly Point[]): string {
  const bends = points.slice(1, -1).map(({ x, y }, index) => {
    const next = points[index + 2];
    const isLast = index === points.length - 3;
    return `Q${x} ${y} ${isLast ? next.x : (x + next.x) / 2} ${isLast ? next.y : (y + next.y) / 2}`;
  });
  return `M${points[0].x} ${points[0].y}${bends.join('')}`;
}

function boxView({ title, detail, tone, href }: Box, { x, y }: Point): SVGElement {
  return svg(
    href === undefined ? 'g' : 'a',
    { class: `box ${tone}`, transform: `translate(${x} ${y})`, ...(href && { href }) },
    svg('title', {}, `${title}\n${detail}`),
    svg('rect', { x: -WIDTH / 2, y: -HEIGHT / 2, width: WIDTH, height: HEIGHT, rx: 7 }),
    svg('text', { y: -3, class: 'title' }, clip(title, 19)),
    svg('text', { y: 13 }, clip(detail, 25)),
  );
}

/** Returns a function that draws boxes and arrows, and lays them out anew only when their shape has changed. */
export function diagram(name: string): (boxes: readonly Box[], arrows: readonly Arrow[]) => HTMLElement {
  let shape = '';
  let graph: Graph;
  return (unsortedBoxes, unsortedArrows) => {
    // Cycles are broken from the first box on, so the program comes first and lands on the left.
    const rank = ({ id }: Box): string => (id === 'main' ? '' : id);
    const boxes = unsortedBoxes.toSorted((a, b) => rank(a).localeCompare(rank(b)));
    const arrows = unsortedArrows.toSorted((a, b) => a.from.localeCompare(b.from) || a.to.localeCompare(b.to));
    const present = JSON.stringify([boxes.map(({ id }) => id), arrows.map(({ from, to }) => [from, to])]);
    if (present !== shape) graph = place(boxes, arrows);
    shape = present;
    const { width, height } = graph.graph();
    const tip = svg(
      'marker',
      {
        id: `${name}-tip`,
        markerUnits: 'userSpaceOnUse',
        markerWidth: 10,
        markerHeight: 10,
        refX: 8,
        refY: 5,
        orient: 'auto',
      },
      svg('path', { d: 'M0 0L10 5L0 10z' }),
    );
    const lines = arrows.map(({ from, to, label, width = 1.2, tone = '' }) => {
      const { points, x, y } = graph.edge(from, to);
      return svg(
        'g',
        { class: `arrow ${tone}` },
        svg('path', { d: curveThrough(points), 'stroke-width': width, 'marker-end': `url(#${name}-tip)` }),
        label !== undefined && svg('text', { x, y: y - 6 }, label),
      );
    });
    const room = document.getElementById(name)?.clientWidth ?? width;
    const scale = Math.min(Math.max((room - 32) / width, SMALLEST_SCALE), 1);
    const size = { viewBox: `0 0 ${width} ${height}`, width: width * scale, height: height * scale };
    const picture = svg('svg', size, tip, ...lines, ...boxes.map((box) => boxView(box, graph.node(box.id))));
    return html('div', { class: 'scroll diagram' }, picture);
  };
}
