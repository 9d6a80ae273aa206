import { types } from 'node:util';
import { copyBytes } from './binary.js';
import type { Payload } from './decoder.js';
import { type RawBuffer, Tag } from './format.js';
import { type Handles, Locator } from './handles.js';
import { Kind } from './kind.js';
import { MAX_DEPTH, RECURSION_DEPTH } from './limits.js';
import { assemble, createShell, DROPPED, setField } from './parts.js';
import { MAX_SHAPE_KEYS, MAX_SHAPES, Shape } from './shapes.js';
import { ShortStrings } from './short-strings.js';
import { finish, type Walk } from './walk.js';

/** After this many objects without a shape, and no new shape between them, their keys are taken to be unique. */
const MAX_UNSHAPED = 256;

const NO_BYTES = Buffer.alloc(0) as RawBuffer;
const NO_VIEW: DataView = new DataView(new ArrayBuffer(0));

function damaged(reason: string): Error {
  return new Error(`damaged message: ${reason}`);
}

/** Reads a message. Every value takes at least a byte and every read is checked, so work is bounded by its length. */
export class DecodePass {
  private readonly handles: Handles;
  private readonly shapes: (Shape | undefined)[];
  private readonly strings = new ShortStrings();
  private bytes = NO_BYTES;
  private view = NO_VIEW;
  private unshaped = 0;
  private at = 0;
  private end = 0;
  /** How many more elements the message can hold. It keeps nested arrays from each claiming the same bytes. */
  private elementsLeft = 0;
  private natives: unknown[] | undefined = undefined;
  /** The objects so far, kept only if the message refers back to some. */
  private objects: unknown[] | undefined = undefined;
  private failure: { error: unknown } | undefined = undefined;

  constructor(handles: Handles, shapes: (Shape | undefined)[]) {
    this.handles = handles;
    this.shapes = shapes;
  }

  message({ bytes, view, start, end, natives }: Payload): unknown {
    if (end > bytes.length) throw damaged('it ends past its memory');
    this.bytes = bytes as RawBuffer;
    this.view = view;
    this.at = start;
    this.end = end;
    this.elementsLeft = end - start;
    this.natives = natives;
    if (this.byte() !== 0) this.objects = [];
    const value = this.value(0);
    if (this.failure !== undefined) throw this.failure.error;
    return value;
  }

  /** Lets go of the message. */
  reset(): void {
    this.bytes = NO_BYTES;
    this.view = NO_VIEW;
    this.natives = undefined;
    this.objects = undefined;
    this.failure = undefined;
    this.strings.reset();
  }

  value(depth: number): unknown {
    const tag = this.byte();
    if (tag >= Tag.SmallInt) return tag - Tag.SmallInt;
    if (tag >= Tag.ShortString) {
      const length = tag - Tag.ShortString;
      return this.strings.read(this.bytes, this.view, this.take(length), length, this.end);
    }
    if (tag === Tag.Int32) return this.view.getInt32(this.take(4), true);
    if (tag === Tag.Float64) return this.view.getFloat64(this.take(8), true);
    if (tag === Tag.Shaped) return this.shaped(this.shapes[this.view.getUint16(this.take(2), true)], depth);
    return this.other(tag, depth);
  }

  private other(tag: number, depth: number): unknown {
    switch (tag) {
      case Tag.Dense:
        return this.dense(this.below(depth));
      case Tag.Undefined:
        return undefined;
      case Tag.Null:
        return null;
      case Tag.False:
        return false;
      case Tag.True:
        return true;
      case Tag.Latin1:
        return this.bytes.latin1Slice(this.take(this.count()), this.at);
      case Tag.Utf16:
        return this.bytes.ucs2Slice(this.take(this.count()), this.at);
      case Tag.Located:
        return this.keep(this.unpack(this.locator()));
      case Tag.Handle: {
        const id = this.reserve();
        return this.keepAt(id, this.unpack(this.value(this.below(depth))));
      }
      case Tag.Fields:
        return this.fields(this.below(depth));
      case Tag.NewShape:
        return this.shaped(this.newShape(), depth);
      case Tag.Repeat:
        return this.entry(this.objects);
      case Tag.Parts:
        return finish(this.parts(depth));
      case Tag.Date:
        return this.keep(new Date(this.view.getFloat64(this.take(8), true)));
      case Tag.Buffer:
        return this.keep(Buffer.from(this.binary()));
      case Tag.ArrayBuffer:
        return this.keep(copyBytes(this.binary()));
      case Tag.Native:
        return this.keep(this.entry(this.natives));
      case Tag.NativeBuffer: {
        const memory = this.entry(this.natives);
        if (!types.isArrayBuffer(memory)) throw damaged('a buffer is missing');
        return this.keep(Buffer.from(memory));
      }
      case Tag.BigInt: {
        const digits = this.string();
        return digits.startsWith('-') ? -BigInt(`0x${digits.slice(1)}`) : BigInt(`0x${digits}`);
      }
      default:
        throw damaged(`unknown tag ${tag}`);
    }
  }

  private shaped(shape: Shape | undefined, depth: number): object {
    if (shape === undefined) throw damaged('unknown shape');
    const inner = this.below(depth);
    const code = shape.use();
    // The code makes the object after its values, too late for one of them to refer to it.
    if (code !== undefined && this.objects === undefined) return code.read(this, inner);
    const object = this.keep({});
    for (const key of shape.keys) setField(object, key, this.value(inner));
    return object;
  }

  private newShape(): Shape {
    const slot = this.view.getUint16(this.take(2), true);
    const length = this.byte();
    if (slot >= MAX_SHAPES || length > MAX_SHAPE_KEYS) throw damaged('a shape is out of bounds');
    const keys: string[] = [];
    while (keys.length < length) keys.push(this.string());
    const shape = new Shape(keys, slot);
    while (this.shapes.length < slot) this.shapes.push(undefined);
    this.shapes[slot] = shape;
    this.unshaped = 0;
    return shape;
  }

  private fields(depth: number): object {
    // V8 makes a hidden class for each new key of a `{}`. An object without a prototype starts as a hash table.
    const asTable = this.unshaped === MAX_UNSHAPED;
    if (!asTable) this.unshaped++;
    const object = this.keep(asTable ? Object.create(null) : {});
    for (let left = this.count(); left > 0; left--) setField(object, this.string(), this.value(depth));
    return asTable ? Object.setPrototypeOf(object, Object.prototype) : object;
  }

  private dense(depth: number): unknown[] {
    const length = this.count();
    this.elementsLeft -= length;
    if (this.elementsLeft < 0) throw damaged('it ends early');
    const array = this.keep(new Array<unknown>(length));
    for (let index = 0; index < length; index++) array[index] = this.value(depth);
    return array;
  }

  private *parts(depth: number): Walk {
    if (depth >= MAX_DEPTH) throw damaged('it is nested too deeply');
    const length = this.count();
    const kind = this.byte() as Kind;
    const head: (string | number)[] = [];
    for (let left = this.byte(); left > 0; left--) {
      const tag = this.peek();
      const numeric = tag >= Tag.SmallInt || tag === Tag.Int32 || tag === Tag.Float64;
      head.push(numeric ? (this.value(depth) as number) : this.string());
    }
    const id = this.reserve();
    const shell = this.keepAt(id, createShell(kind, head));
    const items: unknown[] = [];
    while (items.length < length) {
      const tag = this.peek();
      if (tag === Tag.Parts || (tag === Tag.Dropped && kind === Kind.Error)) {
        this.at++;
        items.push(tag === Tag.Parts ? yield this.parts(depth + 1) : DROPPED);
      } else items.push(this.value(depth + 1));
    }
    return this.keepAt(id, kind === Kind.Handle ? this.unpack(items[0]) : assemble({ kind, head, items }, shell));
  }

  private locator(): Locator {
    const { view } = this;
    const at = this.take(9);
    return new Locator(view.getUint8(at + 4), view.getInt32(at, true), view.getInt32(at + 5, true), this.string());
  }

  private unpack(data: unknown): unknown {
    try {
      return this.handles.unpack(data);
    } catch (error) {
      this.failure ??= { error };
      return undefined;
    }
  }

  private string(): string {
    const tag = this.peek();
    const isShort = tag >= Tag.ShortString && tag < Tag.SmallInt;
    if (!isShort && tag !== Tag.Latin1 && tag !== Tag.Utf16) throw damaged('a string is missing');
    return this.value(0) as string;
  }

  private binary(): Uint8Array {
    const length = this.count();
    return new Uint8Array(this.bytes.buffer, this.bytes.byteOffset + this.take(length), length);
  }

  private entry(list: unknown[] | undefined): unknown {
    const index = this.view.getUint32(this.take(4), true);
    if (list === undefined || index >= list.length) throw damaged('it refers to something that it does not hold');
    return list[index];
  }

  private keep<T>(object: T): T {
    this.objects?.push(object);
    return object;
  }

  private reserve(): number {
    return this.objects === undefined ? 0 : this.objects.push(undefined) - 1;
  }

  private keepAt<T>(id: number, object: T): T {
    if (this.objects !== undefined) this.objects[id] = object;
    return object;
  }

  /** The depth of an object's children. The encoder writes deep objects as `Parts`, which are read without recursion. */
  private below(depth: number): number {
    if (depth >= RECURSION_DEPTH) throw damaged('it is nested too deeply');
    return depth + 1;
  }

  private count(): number {
    const count = this.view.getUint32(this.take(4), true);
    if (count > this.end - this.at) throw damaged('it ends early');
    return count;
  }

  private peek(): number {
    const byte = this.byte();
    this.at--;
    return byte;
  }

  private byte(): number {
    return this.bytes[this.take(1)];
  }

  private take(size: number): number {
    const { at } = this;
    if (at + size > this.end) throw damaged('it ends early');
    this.at = at + size;
    return at;
  }
}
