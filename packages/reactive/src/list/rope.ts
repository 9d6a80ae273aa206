const WIDTH = 32;

/**
 * An immutable sequence, as a B-tree. An edit copies one path of short nodes, so keeping an old version costs nothing.
 * Thin nodes are not merged: only a split adds a level, so the height stays logarithmic in the number of inserts.
 */
export type Rope<T> = Leaf<T> | Branch<T>;

interface Leaf<T> {
  readonly size: number;
  readonly items: readonly T[];
  readonly children: undefined;
}

interface Branch<T> {
  readonly size: number;
  readonly items: undefined;
  readonly children: readonly Rope<T>[];
}

export const EMPTY: Rope<never> = leaf([]);

function leaf<T>(items: readonly T[]): Rope<T> {
  return { size: items.length, items, children: undefined };
}

function branch<T>(children: readonly Rope<T>[]): Rope<T> {
  let size = 0;
  for (const child of children) size += child.size;
  return { size, items: undefined, children };
}

function group<Part, T>(parts: readonly Part[], width: number, join: (parts: Part[]) => Rope<T>): Rope<T>[] {
  const nodes: Rope<T>[] = [];
  for (let i = 0; i < parts.length; i += width) nodes.push(join(parts.slice(i, i + width)));
  return nodes;
}

function rootOf<T>(nodes: Rope<T>[]): Rope<T> {
  let level = nodes;
  while (level.length > 1) level = group(level, WIDTH, branch);
  let root = level[0] ?? EMPTY;
  while (root.children?.length === 1) root = root.children[0];
  return root;
}

export function ropeOf<T>(items: readonly T[]): Rope<T> {
  return rootOf(group(items, WIDTH, leaf));
}

export function itemAt<T>(rope: Rope<T>, index: number): T {
  let node = rope;
  let rest = index;
  while (node.children !== undefined) {
    let i = 0;
    while (rest >= node.children[i].size) rest -= node.children[i++].size;
    node = node.children[i];
  }
  return node.items[rest];
}

export function toArray<T>(rope: Rope<T>, into: T[] = []): T[] {
  if (rope.children === undefined) into.push(...rope.items);
  else for (const child of rope.children) toArray(child, into);
  return into;
}

/** Removes at most one item at `index`, and puts at most one there. */
export function splice<T>(rope: Rope<T>, index: number, removed: 0 | 1, added: [] | [T]): Rope<T> {
  return rootOf(spliceNode(rope, index, removed, added));
}

/** Gives the nodes that take this one's place: none, one or two. */
function spliceNode<T>(node: Rope<T>, index: number, removed: 0 | 1, added: [] | [T]): Rope<T>[] {
  if (node.children === undefined) {
    const items = node.items.slice();
    items.splice(index, removed, ...added);
    return fit(items, leaf);
  }
  const children = node.children.slice();
  let rest = index;
  let i = 0;
  while (i < children.length - 1 && rest >= children[i].size) rest -= children[i++].size;
  children.splice(i, 1, ...spliceNode(children[i], rest, removed, added));
  return fit(children, branch);
}

function fit<Part, T>(parts: Part[], join: (parts: Part[]) => Rope<T>): Rope<T>[] {
  if (parts.length > WIDTH) return group(parts, Math.ceil(parts.length / 2), join);
  return parts.length === 0 ? [] : [join(parts)];
}
