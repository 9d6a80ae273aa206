import type { Row, Side } from './row.js';
import type { Printed } from './run-side.js';

const sidesOf = (row: Row): Side[] => [row.skerry, ...row.peers];
const keyOf = ({ command, env }: Side): string => JSON.stringify([command, env]);

/** Rows that run a program in common go together, so that it runs once a round, and close in time to all its peers. */
export function groupRows(rows: readonly Row[]): Row[][] {
  let groups: Row[][] = [];
  for (const row of rows) {
    const keys = new Set(sidesOf(row).map(keyOf));
    const [first, ...others] = groups.filter((group) => group.flatMap(sidesOf).some((side) => keys.has(keyOf(side))));
    if (first) first.push(...others.flat(), row);
    else groups.push([row]);
    groups = groups.filter((group) => !others.includes(group));
  }
  return groups;
}

function pick(side: Side, printed: Printed): number {
  const figure = typeof printed === 'number' ? printed : printed[side.figure ?? ''];
  if (figure === undefined) throw new Error(`${side.name} printed no figure named "${side.figure}"`);
  return figure;
}

/**
 * Runs each program of a group once a round. Every other round goes backwards, so that drift favours no side.
 * The result gives a row's figures, Skerry's first, or throws the failure of one of that row's own sides.
 */
export function alternate(
  group: readonly Row[],
  rounds: number,
  run: (side: Side, timeout?: number) => Printed,
): (row: Row) => number[][] {
  const programs = new Map<string, { side: Side; timeout?: number; runs: Printed[]; error?: unknown }>();
  for (const row of group) {
    for (const side of sidesOf(row)) programs.set(keyOf(side), { side, timeout: row.timeout, runs: [] });
  }
  const order = [...programs.values()];
  for (let round = 0; round < rounds; round++) {
    for (const program of round % 2 ? order.toReversed() : order) {
      try {
        if (!program.error) program.runs.push(run(program.side, program.timeout));
      } catch (error) {
        program.error = error;
      }
    }
  }
  return (row) =>
    sidesOf(row).map((side) => {
      const program = programs.get(keyOf(side));
      if (!program || program.error) throw program?.error ?? new Error(`"${row.name}" was not measured`);
      return program.runs.map((printed) => pick(side, printed));
    });
}
