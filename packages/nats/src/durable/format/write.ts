import { types } from 'node:util';
import {
  classify,
  isDense,
  isDetached,
  Kind,
  lineageOf,
  type Parts,
  refuseDetached,
  refusePrimitive,
  stepTo,
  takeApart,
  Unsendable,
} from '#transport';
import { isStorableBinary, toBase64 } from './bytes.js';
import { MAX_DEPTH, TAG } from './version.js';

/** The pieces of text that an object takes up. It gets an id, and a wrapping, only if it is met again. */
interface Span {
  readonly first: number;
  last: number;
  id: number | undefined;
}

const { stringify } = JSON;
const opening = (tag: string): string => `{"${TAG}":"${tag}"`;
const tagged = (tag: string, value: unknown): string => `${opening(tag)},"value":${stringify(value)}}`;

class Writer {
  private readonly pieces: string[] = [];
  private readonly spans = new Map<object, Span>();
  /** The keys of `spans` in order, so that the latest can be taken back. */
  private readonly met: object[] = [];
  /** Fields of errors that were refused. Trying them again for each error could take exponential time. */
  private dropped: Set<unknown> | undefined = undefined;
  private ids = 0;
  /** In UTF-16 units, so never more than the size in bytes. */
  private length = 0;

  constructor(private readonly mostBytes: number) {}

  finish(): Buffer {
    const { pieces } = this;
    for (const { first, last, id } of this.ids === 0 ? [] : this.spans.values()) {
      if (id === undefined) continue;
      pieces[first] = `${opening('shared')},"id":${id},"value":${pieces[first]}`;
      pieces[last] += '}';
    }
    const body = Buffer.from(pieces.join(''));
    if (body.length > this.mostBytes) throw this.refuseSize();
    return body;
  }

  value(value: unknown, depth: number): void {
    if (typeof value === 'object' && value !== null) this.object(value, depth);
    else this.add(this.primitive(value));
  }

  private primitive(value: unknown): string {
    if (typeof value === 'function' || typeof value === 'symbol') throw refusePrimitive(value);
    if (typeof value === 'bigint') return tagged('bigint', String(value));
    if (value === undefined) return `${opening('undefined')}}`;
    if (Object.is(value, -0)) return tagged('number', '-0');
    if (typeof value === 'number' && !Number.isFinite(value)) return tagged('number', String(value));
    if (typeof value === 'string') this.checkRoom(value.length);
    return stringify(value);
  }

  private object(value: object, depth: number): void {
    const earlier = this.spans.get(value);
    if (earlier !== undefined) {
      earlier.id ??= this.ids++;
      this.add(`${opening('ref')},"id":${earlier.id}}`);
      return;
    }
    if (depth >= MAX_DEPTH) throw new Unsendable(`a value nested more than ${MAX_DEPTH} deep`, 'flatten it', 'depth');
    const span: Span = { first: this.pieces.length, last: 0, id: undefined };
    this.spans.set(value, span);
    this.met.push(value);
    const kind = classify(value);
    if (kind === Kind.Object && !Object.hasOwn(value, TAG)) this.plain(value as Record<string, unknown>, depth + 1);
    else if (kind === Kind.Array && isDense(value as unknown[])) this.dense(value as unknown[], depth + 1);
    else if (kind === Kind.Date) this.add(tagged('date', Date.prototype.toJSON.call(value)));
    else if (kind === Kind.View || kind === Kind.Buffer || kind === Kind.ArrayBuffer) this.binary(value);
    else if (kind === Kind.Handle) throw new Unsendable('a channel or a ref', 'store a name to look up instead');
    else if (kind === Kind.Native || kind === Kind.Port) throw refuseTransient(value);
    else this.general(takeApart(value), depth + 1);
    span.last = this.pieces.length - 1;
  }

  private plain(value: Record<string, unknown>, depth: number): void {
    let separator = '';
    this.add('{');
    for (const key of Object.keys(value)) {
      this.add(`${separator}${stringify(key)}:`);
      separator = ',';
      this.child(value[key], key, depth);
    }
    this.add('}');
  }

  private dense(value: readonly unknown[], depth: number): void {
    this.add('[');
    for (let index = 0; index < value.length; index++) {
      if (index > 0) this.add(',');
      this.child(value[index], index, depth);
    }
    this.add(']');
  }

  private binary(value: object): void {
    const { base } = lineageOf(Object.getPrototypeOf(value));
    const buffer = ArrayBuffer.isView(value) ? value.buffer : (value as ArrayBuffer);
    if (types.isSharedArrayBuffer(buffer)) throw refuseTransient(buffer);
    if (!isStorableBinary(base)) throw new Unsendable(`a ${base}`, 'store a Float32Array, or its bytes');
    if (isDetached(buffer)) throw refuseDetached();
    const view = ArrayBuffer.isView(value) ? value : new Uint8Array(buffer);
    this.checkRoom(view.byteLength);
    this.add(`${opening('bytes')},"type":"${base}","value":"${toBase64(base, view)}"}`);
  }

  private general(parts: Parts, depth: number): void {
    const { kind, items } = parts;
    if (kind === Kind.RegExp) {
      this.add(`${opening('regexp')},"source":${stringify(items[0])},"flags":${stringify(items[1])}}`);
      return;
    }
    if (kind === Kind.Boxed) {
      this.add(`${opening('boxed')},"value":${this.primitive(items[0])}}`);
      return;
    }
    const [name, count, type, ...identity] = parts.head as [string, number, ...string[]];
    if (kind === Kind.Array) this.add(`${opening('array')},"length":${count}`);
    else if (kind === Kind.Map) this.list(`${opening('map')},"entries":`, parts, 0, count, 2, depth);
    else if (kind === Kind.Set) this.list(`${opening('set')},"items":`, parts, 0, count, 1, depth);
    else if (kind === Kind.Error)
      this.list(`${opening('error')},"type":"${type}","hidden":`, parts, 0, count, 2, depth);
    else this.add(opening('object'));
    if (identity.length > 0) this.add(`,"name":${stringify(identity[0])},"message":${stringify(identity[1])}`);
    if (name !== '') this.add(`,"class":${stringify(name)}`);
    const start = kind === Kind.Array ? 0 : count;
    if (start < items.length) this.list(',"fields":', parts, start, items.length, 2, depth);
    this.add('}');
  }

  /** Writes items as an array, singly or in pairs. */
  private list(before: string, parts: Parts, start: number, end: number, width: 1 | 2, depth: number): void {
    const { items } = parts;
    let separator = '';
    this.add(`${before}[`);
    for (let index = start; index < end; index += width) {
      const last = items[index + width - 1];
      if (parts.kind === Kind.Error && this.dropped?.has(last)) continue;
      const undo = parts.kind === Kind.Error ? this.undoPoint() : undefined;
      try {
        this.add(width === 2 ? `${separator}[` : separator);
        this.child(items[index], stepTo(parts, index) ?? index, depth);
        if (width === 2) {
          this.add(',');
          this.child(last, stepTo(parts, index + 1) ?? index, depth);
          this.add(']');
        }
        separator = ',';
      } catch (error) {
        // As between isolates, an error gets through without the fields that cannot.
        if (undo === undefined || (error instanceof Unsendable && error.kind !== 'type')) throw error;
        undo();
        this.dropped ??= new Set();
        this.dropped.add(last);
      }
    }
    this.add(']');
  }

  private child(value: unknown, step: string | number, depth: number): void {
    try {
      this.value(value, depth);
    } catch (error) {
      throw Unsendable.within(error, step);
    }
  }

  private undoPoint(): () => void {
    const { length, pieces, met } = this;
    const [pieceCount, metCount] = [pieces.length, met.length];
    return () => {
      this.length = length;
      pieces.length = pieceCount;
      for (const object of met.splice(metCount)) this.spans.delete(object);
    };
  }

  private add(piece: string): void {
    this.checkRoom(piece.length);
    this.length += piece.length;
    this.pieces.push(piece);
  }

  private checkRoom(length: number): void {
    if (this.length + length > this.mostBytes) throw this.refuseSize();
  }

  private refuseSize(): Unsendable {
    const advice = "store it in pieces, or raise the NATS server's max_payload";
    return new Unsendable(`more than ${this.mostBytes} bytes`, advice, 'size');
  }
}

function refuseTransient(value: object): Unsendable {
  const what = types.isSharedArrayBuffer(value) ? 'shared memory' : `an instance of ${value.constructor.name}`;
  return new Unsendable(what, 'store a copy of its data');
}

/** An event as the body of a stored message. Throws `Unsendable`, and stops as soon as the event proves too large. */
export function writeBody(event: unknown, mostBytes: number): Buffer {
  const writer = new Writer(mostBytes);
  writer.value(event, 0);
  return writer.finish();
}
