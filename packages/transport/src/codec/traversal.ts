import type { MessagePort } from 'node:worker_threads';
import { copyBytes } from './binary.js';
import { classify, type INSTANCE, isDense, refuseLocal } from './classify.js';
import type { Handles, Portable } from './handles.js';
import { Kind } from './kind.js';
import { MAX_DEPTH, MAX_SIZE, OBJECT_WEIGHT, RECURSION_DEPTH, SLOT_WEIGHT } from './limits.js';
import { lineageOf } from './lineage.js';
import { DROPPED, type Parts, stepTo, takeApart } from './parts.js';
import { Seen } from './seen.js';
import { canMoveBuffer, checkMoves, checkPort, isDetached, marks, refuseDetached } from './transfer.js';
import { Unsendable } from './unsendable.js';
import { finish, type Walk } from './walk.js';

export type Fields = Record<string, unknown>;
export type Movable = ArrayBuffer | MessagePort;

/** What few messages need, kept apart so that the others do not pay to set it up. */
export class Extras {
  readonly moved: Movable[] = [];
  /** The marks of `transfer` that this message uses up. */
  readonly spent: object[] = [];
  /** The weight of moved memory, which `MAX_SIZE` does not limit. */
  movedSize = 0;
  /** Fields of errors that were refused. Trying them again for each error could take exponential time. */
  readonly dropped = new Set<unknown>();
  /** A visit too deep for recursion, left for the walk above it to yield. */
  deferred: Walk | undefined = undefined;
}

/**
 * A pass over a message. It decides everything that a program can observe: what is refused, shared, moved or dropped.
 * Its two subclasses only say what to make of each thing, bytes or a copy. Nothing outside it changes before `commit`.
 * It is reused after `reset`, so a send from inside a getter needs one of its own.
 */
export abstract class Traversal {
  size = SLOT_WEIGHT;
  extras: Extras | undefined = undefined;
  protected readonly handles: Handles;
  protected readonly seen: Seen = new Seen();

  constructor(handles: Handles) {
    this.handles = handles;
  }

  abstract value(value: unknown, depth: number): unknown;
  protected abstract repeated(id: number): unknown;
  protected abstract plain(source: Fields, depth: number): unknown;
  protected abstract dense(source: readonly unknown[], depth: number): unknown;
  protected abstract date(time: number): unknown;
  /** A `Buffer` that shares its memory with others, of which only its own bytes are sent. */
  protected abstract slice(source: Buffer): unknown;
  protected abstract buffer(source: ArrayBuffer): unknown;
  protected abstract moved(source: Movable): unknown;
  protected abstract native(privateCopy: object): unknown;
  protected abstract handle(source: Portable, depth: number): unknown;
  /** Begins an object in its general form. The function it returns completes it from the results for its items. */
  protected abstract open(parts: Parts): () => unknown;
  /** Returns a function that undoes the output since now, and notes a dropped field in its place. */
  protected abstract checkpoint(): () => void;

  /** The last step of a send that succeeds: uses up the marks of `transfer`. */
  commit({ moved, spent, movedSize }: Extras): void {
    checkMoves(moved);
    for (const target of spent) marks.delete(target);
    this.size += movedSize;
  }

  /** Lets go of the message. */
  reset(): void {
    this.size = SLOT_WEIGHT;
    this.extras = undefined;
    this.seen.clear();
  }

  weigh(weight: number): void {
    this.size += weight;
    if (this.size > MAX_SIZE) throw refuseSize();
  }

  protected object(source: object, depth: number): unknown {
    const id = this.seen.meet(source);
    if (id >= 0) return this.repeated(id);
    const kind = classify(source);
    if (depth < RECURSION_DEPTH) {
      if (kind === Kind.Object) return this.plain(source as Fields, depth + 1);
      if (kind === Kind.Array && isDense(source as unknown[])) return this.dense(source as unknown[], depth + 1);
    }
    return this.special(source, kind, depth);
  }

  private special(source: object, kind: Kind | typeof INSTANCE, depth: number): unknown {
    if (depth >= MAX_DEPTH) throw refuseDepth();
    this.weigh(OBJECT_WEIGHT);
    if ((kind === Kind.Port || kind === Kind.Native) && this.handles.isLeavingProcess) throw refuseLocal(source);
    switch (kind) {
      case Kind.Handle:
        return this.handle(source, depth);
      case Kind.Date:
        return this.date(Date.prototype.getTime.call(source));
      case Kind.View:
      case Kind.Buffer:
        return this.view(source as ArrayBufferView, kind, depth);
      case Kind.ArrayBuffer:
        return this.arrayBuffer(source as ArrayBuffer);
      case Kind.Port:
        checkPort(source as MessagePort);
        this.spend(source).moved.push(source as MessagePort);
        return this.moved(source as MessagePort);
      case Kind.Native:
        return this.native(structuredClone(source));
      default:
        return this.general(takeApart(source), depth);
    }
  }

  private view(source: ArrayBufferView, kind: Kind, depth: number): unknown {
    const { buffer } = source;
    if (isDetached(buffer)) throw refuseDetached();
    const { byteOffset, byteLength } = source;
    const type = lineageOf(Object.getPrototypeOf(source)).base;
    if (byteLength < buffer.byteLength && classify(buffer) === Kind.ArrayBuffer) {
      const marked = marks.has(source);
      if (marked) this.spend(source);
      // The rest of a Buffer's memory is usually the pool, which holds other people's data.
      if (kind === Kind.Buffer) {
        this.weigh(byteLength);
        return this.slice(source as Buffer);
      }
      if (marked) {
        if (byteLength > MAX_SIZE) throw refuseSize();
        const own = copyBytes(new Uint8Array(buffer, byteOffset, byteLength));
        return this.general({ kind: Kind.View, head: [type, 0, byteLength], items: [own] }, depth);
      }
    }
    return this.general({ kind: Kind.View, head: [type, byteOffset, byteLength], items: [buffer] }, depth);
  }

  private arrayBuffer(source: ArrayBuffer): unknown {
    if (isDetached(source)) throw refuseDetached();
    if (marks.has(source)) {
      const extras = this.spend(source);
      if (canMoveBuffer(source)) {
        extras.moved.push(source);
        extras.movedSize += source.byteLength;
        return this.moved(source);
      }
    }
    this.weigh(source.byteLength);
    return this.buffer(source);
  }

  private spend(target: object): Extras {
    const extras = this.needExtras();
    extras.spent.push(target);
    return extras;
  }

  private needExtras(): Extras {
    this.extras ??= new Extras();
    return this.extras;
  }

  protected general(parts: Parts, depth: number): unknown {
    this.weigh(SLOT_WEIGHT * parts.items.length);
    const walk = this.walk(parts, depth + 1);
    if (depth <= RECURSION_DEPTH) return finish(walk);
    this.needExtras().deferred = walk;
    return undefined;
  }

  private *walk(parts: Parts, depth: number): Walk {
    const { items } = parts;
    const close = this.open(parts);
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      const undo = parts.kind === Kind.Error && typeof item !== 'string' ? this.undoPoint() : undefined;
      try {
        if (undo !== undefined && this.extras?.dropped.has(item)) {
          items[index] = undo();
          continue;
        }
        const result = this.value(item, depth);
        const deferred = this.extras?.deferred;
        if (deferred !== undefined) this.needExtras().deferred = undefined;
        const outcome = deferred === undefined ? result : yield deferred;
        if (typeof item === 'object') items[index] = outcome;
      } catch (error) {
        // An error must get through, so it loses a field that is unsendable, or that throws when it is read.
        if (undo === undefined || (error instanceof Unsendable && error.kind !== 'type')) {
          const step = stepTo(parts, index);
          throw step === undefined ? error : Unsendable.within(error, step);
        }
        items[index] = undo();
        this.needExtras().dropped.add(item);
      }
    }
    return close();
  }

  private undoPoint(): () => typeof DROPPED {
    const { size } = this;
    const { count } = this.seen;
    const extras = this.needExtras();
    const { movedSize } = extras;
    const movedCount = extras.moved.length;
    const spentCount = extras.spent.length;
    const undoOutput = this.checkpoint();
    return () => {
      this.seen.truncate(count);
      this.size = size;
      extras.movedSize = movedSize;
      extras.moved.length = movedCount;
      extras.spent.length = spentCount;
      undoOutput();
      return DROPPED;
    };
  }
}

function refuseSize(): Unsendable {
  const advice = 'send it in pieces, or move its buffers with transfer';
  return new Unsendable(`a message of more than ${MAX_SIZE / 2 ** 20} MiB`, advice, 'size');
}

function refuseDepth(): Unsendable {
  return new Unsendable(`a value nested more than ${MAX_DEPTH} deep`, 'flatten it into an array', 'depth');
}
