import { type Edge, OTHERS } from './summary.js';

const MOST_NODES = 24;
/** How many isolates one node may bring into the picture. */
const MOST_PARTNERS = 6;
const MOST_EDGES = 40;

/** A graph small enough to read: the fastest pairs, `favourite`'s first, and one node that stands for the rest. */
export function foldTraffic(fastestFirst: readonly Edge[], favourite: string | undefined): Edge[] {
  const touches = ({ from, to }: Edge): boolean => from === favourite || to === favourite;
  const edges = [...fastestFirst.filter(touches), ...fastestFirst.filter((edge) => !touches(edge))];
  const partners = new Map<string, number>();
  for (const { from, to } of edges) {
    if (partners.size >= MOST_NODES - 1) break;
    const counts = [partners.get(from), partners.get(to)];
    if (!counts.includes(undefined) || counts.some((count = 0) => count >= MOST_PARTNERS)) continue;
    partners.set(from, (counts[0] ?? 0) + 1).set(to, (counts[1] ?? 0) + 1);
  }

  const folded = new Map<string, Edge>();
  for (const edge of edges) {
    const [from, to] = [edge.from, edge.to].map((end) => (partners.has(end) ? end : OTHERS));
    const { rate = 0, events = 0, calls = 0 } = folded.get(`${from} ${to}`) ?? {};
    const sums = { rate: rate + edge.rate, events: events + edge.events, calls: calls + edge.calls };
    folded.set(`${from} ${to}`, { from, to, ...sums });
  }
  return [...folded.values()].slice(0, MOST_EDGES);
}
