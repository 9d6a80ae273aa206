// Walks of the graph for inspection. All are loops, since a chain may be 100,000 deep, and none runs a formula.

import type { Cell, Reaction, Watcher } from './graph/index.js';
import { holdsFormula } from './writable.js';

export function parentsOf(consumer: Cell | Watcher): Cell[] {
  const parents = new Set<Cell>();
  for (let link = consumer.firstSource; link !== undefined; link = link.nextSource) {
    if (!holdsFormula(link.source)) parents.add(link.source);
  }
  return [...parents];
}

export function childrenOf(cell: Cell): Cell[] {
  const children = new Set<Cell>();
  for (let link = cell.firstConsumer; link !== undefined; link = link.nextConsumer) {
    if (link.cell !== undefined) children.add(link.cell);
  }
  return [...children];
}

export function reactionsOf(cell: Cell): Reaction[] {
  const reactions = new Set<Reaction>();
  for (let link = cell.firstConsumer; link !== undefined; link = link.nextConsumer) {
    if (link.watcher !== undefined) reactions.add(link.watcher.reaction);
  }
  return [...reactions];
}

/** `cell` and all that is wired below it. */
export function familyOf(cell: Cell): Cell[] {
  const found = new Set([cell]);
  for (const member of found) for (const child of childrenOf(member)) found.add(child);
  return [...found];
}

/** The longest way up from each of `roots` and of their ancestors. A cell comes after its parents. */
export function depthsOf(roots: Iterable<Cell>): Map<Cell, number> {
  const depths = new Map<Cell, number>();
  const entered = new Set<Cell>();
  const stack = [...roots].reverse();
  for (let cell = stack.at(-1); cell !== undefined; cell = stack.at(-1)) {
    const parents = parentsOf(cell);
    if (!entered.has(cell)) {
      entered.add(cell);
      for (const parent of parents.reverse()) if (!entered.has(parent)) stack.push(parent);
      continue;
    }
    stack.pop();
    const depth = parents.reduce((most, parent) => Math.max(most, (depths.get(parent) ?? 0) + 1), 0);
    depths.set(cell, depth);
  }
  return depths;
}
