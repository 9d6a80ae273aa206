import { copyBuffer, copyBytes, isResizable } from './binary.js';
import { refusePrimitive } from './classify.js';
import { Tag } from './format.js';
import { type Handles, Locator, type Portable } from './handles.js';
import { Kind } from './kind.js';
import { OBJECT_WEIGHT, RECURSION_DEPTH, SLOT_WEIGHT } from './limits.js';
import type { Output } from './output.js';
import type { Parts } from './parts.js';
import type { SentShapes } from './sent-shapes.js';
import { findShape, type Shape, weighKeys } from './shapes.js';
import { type Fields, type Movable, Traversal } from './traversal.js';
import { Unsendable } from './unsendable.js';

/** Larger binary data is copied once and moved through the port, where the ring would copy it three times. */
const MAX_INLINE_BYTES = 32 * 1024;

/** Writes a message as bytes. */
export class EncodePass extends Traversal {
  natives: unknown[] | undefined = undefined;
  /** The natives that are private copies of binary data, and so can be moved. */
  copied: ArrayBuffer[] | undefined = undefined;
  readonly output: Output;
  /** Undefined for a message that must neither use nor change the stream's shapes. */
  private readonly sent: SentShapes | undefined;

  constructor(handles: Handles, output: Output, sent: SentShapes | undefined) {
    super(handles);
    this.output = output;
    this.sent = sent;
  }

  message(value: unknown): void {
    this.output.begin();
    this.value(value, 0);
  }

  override reset(): void {
    super.reset();
    this.natives = undefined;
    this.copied = undefined;
    this.output.shrink();
  }

  value(value: unknown, depth: number): void {
    if (typeof value === 'string') {
      this.weigh(value.length);
      this.output.string(value);
    } else if (typeof value === 'number') this.output.number(value);
    else if (typeof value === 'object' && value !== null) this.object(value, depth);
    else this.rarePrimitive(value);
  }

  private rarePrimitive(value: unknown): void {
    if (typeof value === 'boolean') this.output.tag(value ? Tag.True : Tag.False);
    else if (value === undefined) this.output.tag(Tag.Undefined);
    else if (value === null) this.output.tag(Tag.Null);
    else if (typeof value === 'bigint') {
      this.output.tag(Tag.BigInt);
      this.value(value.toString(16), 0);
    } else throw refusePrimitive(value);
  }

  protected repeated(id: number): void {
    this.output.bytes[0] = 1;
    this.output.tagged32(Tag.Repeat, id);
  }

  protected plain(source: Fields, depth: number): void {
    const keys = Object.keys(source);
    const { sent } = this;
    const shape = findShape(keys);
    if (shape === undefined || sent === undefined) {
      this.weigh(weighKeys(keys));
      this.output.tagged32(Tag.Fields, keys.length);
      this.fields(source, keys, depth, true);
      return;
    }
    this.weigh(shape.weight);
    if (sent.has(shape)) this.output.tagged16(Tag.Shaped, shape.slot);
    else this.announce(shape, sent);
    const code = shape.use();
    if (code === undefined) this.fields(source, keys, depth, false);
    else code.write(this, source, depth);
  }

  private announce(shape: Shape, sent: SentShapes): void {
    sent.add(shape);
    this.output.tagged16(Tag.NewShape, shape.slot);
    this.output.tag(shape.keys.length);
    for (const key of shape.keys) this.output.string(key);
  }

  private fields(source: Fields, keys: readonly string[], depth: number, withKeys: boolean): void {
    let index = 0;
    try {
      for (; index < keys.length; index++) {
        if (withKeys) this.output.string(keys[index]);
        this.value(source[keys[index]], depth);
      }
    } catch (error) {
      throw Unsendable.within(error, keys[index]);
    }
  }

  protected dense(source: readonly unknown[], depth: number): void {
    const { length } = source;
    this.weigh(OBJECT_WEIGHT + SLOT_WEIGHT * length);
    this.output.tagged32(Tag.Dense, length);
    let index = 0;
    try {
      for (; index < length; index++) this.value(source[index], depth);
    } catch (error) {
      throw Unsendable.within(error, index);
    }
  }

  protected date(time: number): void {
    this.output.tagged64(Tag.Date, time);
  }

  protected slice(source: Buffer): void {
    if (source.length <= MAX_INLINE_BYTES) this.output.binary(Tag.Buffer, source);
    else this.moveCopy(Tag.NativeBuffer, copyBytes(source));
  }

  protected buffer(source: ArrayBuffer): void {
    if (source.byteLength > MAX_INLINE_BYTES || isResizable(source)) this.moveCopy(Tag.Native, copyBuffer(source));
    else this.output.binary(Tag.ArrayBuffer, new Uint8Array(source));
  }

  protected moved(source: Movable): void {
    this.addNative(Tag.Native, source);
  }

  protected native(privateCopy: object): void {
    this.addNative(Tag.Native, privateCopy);
  }

  private moveCopy(tag: number, copy: ArrayBuffer): void {
    this.copied ??= [];
    this.copied.push(copy);
    this.addNative(tag, copy);
  }

  private addNative(tag: number, native: object): void {
    this.natives ??= [];
    this.output.tagged32(tag, this.natives.push(native) - 1);
  }

  protected handle(source: Portable, depth: number): void {
    const data = this.handles.pack(source);
    if (data instanceof Locator) {
      this.weigh(data.name.length);
      this.output.tagged32(Tag.Located, data.a);
      this.output.tagged32(data.kind, data.b);
      this.output.string(data.name);
      return;
    }
    if (depth >= RECURSION_DEPTH) {
      this.general({ kind: Kind.Handle, head: [], items: [data] }, depth);
      return;
    }
    this.output.tag(Tag.Handle);
    this.value(data, depth + 1);
  }

  protected open({ kind, head, items }: Parts): () => void {
    this.output.tagged32(Tag.Parts, items.length);
    this.output.tag(kind);
    this.output.tag(head.length);
    for (const entry of head) {
      if (typeof entry === 'string') this.output.string(entry);
      else this.output.number(entry);
    }
    return () => {};
  }

  protected checkpoint(): () => void {
    const { length } = this.output;
    const nativeCount = this.natives?.length ?? 0;
    const copiedCount = this.copied?.length ?? 0;
    const shapeCount = this.sent?.recentCount ?? 0;
    return () => {
      this.output.length = length;
      this.natives?.splice(nativeCount);
      this.copied?.splice(copiedCount);
      if (nativeCount === 0) this.natives = undefined;
      this.sent?.rollBack(shapeCount);
      this.output.tag(Tag.Dropped);
    };
  }
}
