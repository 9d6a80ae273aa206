import { OBJECT_WEIGHT, SLOT_WEIGHT } from './limits.js';
import { compileShape, type ShapeCode } from './shape-code.js';

export const MAX_SHAPES = 1024;
export const MAX_SHAPE_KEYS = 64;
const MAX_KEY_LENGTH = 64;
const MAX_NODES = 16_384;
const USES_BEFORE_COMPILING = 200;

let lastSerial = 0;

/** The keys of a plain object, in order. */
export class Shape {
  readonly keys: readonly string[];
  /** Its place in a stream's table. A later shape may take the slot over, but never has the same serial. */
  readonly slot: number;
  readonly serial: number = ++lastSerial;
  readonly weight: number;
  #code: ShapeCode | undefined = undefined;
  #uses = 0;

  constructor(keys: readonly string[], slot: number) {
    this.keys = keys;
    this.slot = slot;
    this.weight = weighKeys(keys);
  }

  /** Counts a use, and gives the shape's code once it is hot. */
  use(): ShapeCode | undefined {
    if (this.#uses < USES_BEFORE_COMPILING && ++this.#uses === USES_BEFORE_COMPILING) this.#compile();
    return this.#code;
  }

  #compile(): void {
    const code = compileShape(this.keys);
    if (code === 'later') this.#uses = 0;
    else this.#code = code;
  }
}

export function weighKeys(keys: readonly string[]): number {
  let weight = OBJECT_WEIGHT;
  for (let index = 0; index < keys.length; index++) weight += SLOT_WEIGHT + keys[index].length;
  return weight;
}

class TrieNode {
  readonly key: string;
  /** The child taken last, which saves the look-up in `children`. */
  recent: TrieNode | undefined = undefined;
  children: Map<string, TrieNode> | undefined = undefined;
  shape: Shape | undefined = undefined;

  constructor(key: string) {
    this.key = key;
  }
}

// One trie serves all the streams of a thread. When it is full it starts afresh.
let root = new TrieNode('');
let nodeCount = 0;
let shapeCount = 0;

/**
 * The shape with these keys, if they keep coming. Each miss adds a single node, so a real shape is learnt within a few
 * objects, while a dictionary whose keys never come again costs little and takes no slot.
 */
export function findShape(keys: readonly string[]): Shape | undefined {
  if (keys.length > MAX_SHAPE_KEYS) return undefined;
  let node = root;
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index];
    let child = node.recent;
    if (child === undefined || child.key !== key) {
      child = node.children?.get(key);
      if (child === undefined) return grow(node, key);
      node.recent = child;
    }
    node = child;
  }
  return node.shape ?? addShape(node, keys);
}

function grow(parent: TrieNode, key: string): undefined {
  if (key.length > MAX_KEY_LENGTH) return;
  if (++nodeCount > MAX_NODES) return startAfresh();
  const child = new TrieNode(key);
  if (parent.recent !== undefined) {
    parent.children ??= new Map([[parent.recent.key, parent.recent]]);
    parent.children.set(key, child);
  }
  parent.recent = child;
}

function addShape(node: TrieNode, keys: readonly string[]): Shape | undefined {
  if (shapeCount === MAX_SHAPES) return startAfresh();
  node.shape = new Shape(keys, shapeCount++);
  return node.shape;
}

function startAfresh(): undefined {
  root = new TrieNode('');
  nodeCount = 0;
  shapeCount = 0;
}
