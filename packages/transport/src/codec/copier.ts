import { copyBuffer, createView } from './binary.js';
import { refusePrimitive } from './classify.js';
import type { Handles, Portable } from './handles.js';
import { MAX_SIZE, OBJECT_WEIGHT, SLOT_WEIGHT } from './limits.js';
import { lineageOf } from './lineage.js';
import { assemble, createShell, type Parts, replaceItems, setField } from './parts.js';
import { findShape, weighKeys } from './shapes.js';
import { type Fields, type Movable, Traversal } from './traversal.js';
import { Unsendable } from './unsendable.js';

/** Copies messages that stay on their thread, with the results and refusals of encoding and decoding them. */
export class Copier {
  /** The weight of the last copy. */
  size = 0;
  readonly #handles: Handles;
  readonly #pass: CopyPass;
  #copying = false;

  constructor(handles: Handles) {
    this.#handles = handles;
    this.#pass = new CopyPass(handles);
  }

  copy(value: unknown): unknown {
    if (typeof value === 'number' || typeof value === 'boolean' || value === undefined || value === null) {
      this.size = SLOT_WEIGHT;
      return value;
    }
    if (typeof value === 'string' && value.length <= MAX_SIZE - SLOT_WEIGHT) {
      this.size = SLOT_WEIGHT + value.length;
      return value;
    }
    if (this.#copying) return this.#run(new CopyPass(this.#handles), value);
    this.#copying = true;
    try {
      return this.#run(this.#pass, value);
    } finally {
      this.#copying = false;
      this.#pass.reset();
    }
  }

  #run(pass: CopyPass, value: unknown): unknown {
    let copy = pass.value(value, 0);
    if (pass.extras !== undefined) {
      pass.commit(pass.extras);
      if (pass.extras.moved.length > 0) copy = pass.move(pass.extras.moved, copy);
    }
    this.size = pass.size;
    return copy;
  }
}

class CopyPass extends Traversal {
  /** The copies by the number of their source. */
  private firstCopy: unknown = undefined;
  private copies: unknown[] | undefined = undefined;
  /** What `keep` gave for handles, which is not ours to change. */
  private kept: unknown[] | undefined = undefined;

  override reset(): void {
    super.reset();
    this.firstCopy = undefined;
    this.copies = undefined;
    this.kept = undefined;
  }

  value(value: unknown, depth: number): unknown {
    if (typeof value === 'string') this.weigh(value.length);
    else if (typeof value === 'object') return value === null ? null : this.object(value, depth);
    else if (typeof value === 'function' || typeof value === 'symbol') throw refusePrimitive(value);
    else if (typeof value === 'bigint') this.weigh(value.toString(16).length);
    return value;
  }

  keep<T>(id: number, copy: T): T {
    if (id === 0) this.firstCopy = copy;
    else if (this.copies === undefined && id === 1) this.copies = [copy];
    else {
      this.copies ??= [];
      this.copies[id - 1] = copy;
    }
    return copy;
  }

  /**
   * Until now the copy holds the sender's own buffers and ports, so that a refusal harms nothing. This moves them and
   * puts the new ones in their places.
   */
  move(moved: Movable[], root: unknown): unknown {
    const untouched = new Set<unknown>([...moved, ...(this.kept ?? [])]);
    const copies = [this.firstCopy, ...(this.copies ?? [])]
      .slice(0, this.seen.count)
      .filter((copy) => !untouched.has(copy)) as object[];
    const views = copies
      .filter((copy): copy is ArrayBufferView => ArrayBuffer.isView(copy) && untouched.has(copy.buffer))
      .map((view) => ({ view, offset: view.byteOffset, length: view.byteLength }));
    const arrived = structuredClone(moved, { transfer: moved });
    const replacements = new Map<unknown, unknown>(moved.map((item, index) => [item, arrived[index]]));
    for (const { view, offset, length } of views) {
      const type = lineageOf(Object.getPrototypeOf(view)).base;
      replacements.set(view, createView(type, replacements.get(view.buffer), offset, length));
    }
    for (const copy of copies) {
      if (!ArrayBuffer.isView(copy)) replaceItems(copy, replacements);
    }
    return replacements.get(root) ?? root;
  }

  protected repeated(id: number): unknown {
    return id === 0 ? this.firstCopy : this.copies?.[id - 1];
  }

  protected plain(source: Fields, depth: number): unknown {
    const keys = Object.keys(source);
    const shape = findShape(keys);
    this.weigh(shape === undefined ? weighKeys(keys) : shape.weight);
    const code = shape?.use();
    return code === undefined ? this.fields(source, keys, depth) : code.copy(this, source, depth, this.seen.count - 1);
  }

  private fields(source: Fields, keys: readonly string[], depth: number): Fields {
    const copy = this.keep<Fields>(this.seen.count - 1, {});
    let index = 0;
    try {
      for (; index < keys.length; index++) setField(copy, keys[index], this.value(source[keys[index]], depth));
    } catch (error) {
      throw Unsendable.within(error, keys[index]);
    }
    return copy;
  }

  protected dense(source: readonly unknown[], depth: number): unknown {
    const { length } = source;
    this.weigh(OBJECT_WEIGHT + SLOT_WEIGHT * length);
    const copy = this.keep(this.seen.count - 1, new Array<unknown>(length));
    let index = 0;
    try {
      for (; index < length; index++) copy[index] = this.value(source[index], depth);
    } catch (error) {
      throw Unsendable.within(error, index);
    }
    return copy;
  }

  protected date(time: number): unknown {
    return this.keep(this.seen.count - 1, new Date(time));
  }

  protected slice(source: Buffer): unknown {
    return this.keep(this.seen.count - 1, Buffer.from(source));
  }

  protected buffer(source: ArrayBuffer): unknown {
    return this.keep(this.seen.count - 1, copyBuffer(source));
  }

  protected moved(source: Movable): unknown {
    return this.keep(this.seen.count - 1, source);
  }

  protected native(privateCopy: object): unknown {
    return this.keep(this.seen.count - 1, privateCopy);
  }

  protected handle(source: Portable): unknown {
    const kept = this.handles.keep(source);
    if (this.kept === undefined) this.kept = [kept];
    else this.kept.push(kept);
    return this.keep(this.seen.count - 1, kept);
  }

  protected open(parts: Parts): () => unknown {
    const id = this.seen.count - 1;
    const shell = this.keep(id, createShell(parts.kind, parts.head));
    return () => this.keep(id, assemble(parts, shell));
  }

  protected checkpoint(): () => void {
    // Copies of forgotten objects are overwritten as their numbers are used again.
    return () => {};
  }
}
