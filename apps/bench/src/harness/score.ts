import type { Mean, Row } from './row.js';

export interface Figures {
  readonly name: string;
  readonly median: number;
  readonly runs: readonly number[];
}

export interface Score {
  readonly name: string;
  readonly unit?: string;
  readonly better?: Row['better'];
  /** Skerry first. Empty for a geometric mean. */
  readonly sides: readonly Figures[];
  /** The peer that the ratio is to. */
  readonly peer?: string;
  readonly ratio?: number;
  /** The ratio of each round, which shows the noise. */
  readonly ratios?: readonly number[];
  readonly target?: number;
  readonly bound?: number;
  /** Absent where there is neither a target nor a bound. */
  readonly met?: boolean;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Pairs figures by round, and takes the peer against which the median ratio is worst. */
export function scoreRow(row: Row, figures: readonly (readonly number[])[]): Score {
  const { name, unit, better = 'higher', target, bound } = row;
  const lead = (ours: number, theirs: number): number => (better === 'higher' ? ours / theirs : theirs / ours);
  const sides = [row.skerry, ...row.peers].map(({ name }, i) => ({
    name,
    median: median(figures[i]),
    runs: figures[i],
  }));
  const [skerry, ...peers] = sides;
  const closest = peers
    .map((peer) => {
      const ratios = peer.runs.map((theirs, round) => lead(skerry.runs[round], theirs));
      return { peer: peer.name, ratio: median(ratios), ratios };
    })
    .sort((a, b) => a.ratio - b.ratio)
    .at(0);
  const checks: boolean[] = [];
  if (target !== undefined) checks.push(closest !== undefined && closest.ratio >= target);
  if (bound !== undefined) checks.push(lead(skerry.median, bound) >= 1);
  return {
    name,
    unit,
    better,
    sides,
    ...closest,
    target,
    bound,
    met: checks.length ? checks.every(Boolean) : undefined,
  };
}

/** Nothing unless every row has a ratio: a mean of some of them would be another figure under the same name. */
export function scoreMean({ name, rows, target }: Mean, scores: ReadonlyMap<Row, Score>): Score | undefined {
  const ratios = rows.flatMap((row) => scores.get(row)?.ratio ?? []);
  if (ratios.length === 0 || ratios.length < rows.length) return undefined;
  const ratio = Math.exp(ratios.reduce((sum, each) => sum + Math.log(each), 0) / ratios.length);
  return { name, sides: [], ratio, target, met: ratio >= target };
}
