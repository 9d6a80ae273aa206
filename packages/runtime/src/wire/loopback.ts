import { Copier, type Handles } from '#transport';
import type { Kind } from './frame.js';
import { MethodNames } from './method-names.js';
import type { Receiver, Wire } from './network.js';

/** Kind, a, b, c and size, padded to a power of two. */
const HEADER_SHIFT = 3;
const SMALL = 256;
const KEPT_WHEN_EMPTY = 16_384;
const BATCH = 1024;

/** The wire from a thread to itself. Values are copied and frames are queued, so placement changes nothing. */
export class Loopback implements Wire {
  readonly methods = new MethodNames();
  sent = 0;
  backlog = 0;
  private readonly copier: Copier;
  /** A ring of frames in two arrays, to save an object a frame. */
  private headers = new Int32Array(SMALL << HEADER_SHIFT);
  private values = new Array<unknown>(SMALL).fill(undefined);
  private head = 0;
  private length = 0;
  private staged: unknown = undefined;
  private stagedSize = 0;

  constructor(
    private readonly thread: number,
    handles: Handles,
    private readonly receiver: Receiver,
    private readonly onInput: () => void,
  ) {
    this.copier = new Copier(handles);
  }

  get hasInput(): boolean {
    return this.length > 0;
  }

  copy(value: unknown): unknown {
    return this.copier.copy(value);
  }

  stage(value: unknown): number {
    this.staged = this.copier.copy(value);
    this.stagedSize = this.copier.size;
    return this.stagedSize;
  }

  /** Only the first item is the user's; the others are the runtime's own, and need no copy. */
  stageList(list: unknown[]): void {
    const own = list.slice();
    own[0] = this.copier.copy(list[0]);
    this.staged = own;
    this.stagedSize = this.copier.size;
  }

  commit(kind: Kind, a: number, b: number, c: number): void {
    this.push(kind, a, b, c, this.staged, this.stagedSize);
    this.staged = undefined;
  }

  /** In place of `commit`, for a value that is delivered without a frame. */
  takeStaged(): unknown {
    const { staged } = this;
    this.staged = undefined;
    return staged;
  }

  discard(): void {
    this.staged = undefined;
  }

  signal(kind: Kind, a: number, b: number, c: number): void {
    this.push(kind, a, b, c, undefined, 0);
  }

  poll(): number {
    const { receiver } = this;
    const most = Math.min(this.length, BATCH);
    let count = 0;
    while (count < most) {
      const { headers, values, head } = this;
      const at = head << HEADER_SHIFT;
      const value = values[head];
      const size = headers[at + 4];
      values[head] = undefined;
      this.head = (head + 1) & (values.length - 1);
      this.length--;
      this.backlog -= size;
      receiver.receive(this.thread, headers[at], headers[at + 1], headers[at + 2], headers[at + 3], value, size);
      if ((++count & (count - 1)) === 0 && count < most && receiver.shouldYield()) break;
    }
    if (this.length === 0 && this.values.length > KEPT_WHEN_EMPTY) this.resize(SMALL);
    return count;
  }

  private push(kind: Kind, a: number, b: number, c: number, value: unknown, size: number): void {
    if (this.length === this.values.length) this.resize(this.length * 2);
    const { headers, values } = this;
    const index = (this.head + this.length) & (values.length - 1);
    const at = index << HEADER_SHIFT;
    headers[at] = kind;
    headers[at + 1] = a;
    headers[at + 2] = b;
    headers[at + 3] = c;
    headers[at + 4] = size;
    values[index] = value;
    this.backlog += size;
    this.sent = (this.sent + 1) | 0;
    // While frames wait, the pump knows.
    if (this.length++ === 0) this.onInput();
  }

  private resize(capacity: number): void {
    const { headers, values, head, length } = this;
    this.headers = new Int32Array(capacity << HEADER_SHIFT);
    this.values = new Array<unknown>(capacity).fill(undefined);
    for (let i = 0; i < length; i++) this.values[i] = values[(head + i) & (values.length - 1)];
    if (length > 0) {
      const older = headers.subarray(head << HEADER_SHIFT);
      this.headers.set(older);
      this.headers.set(headers.subarray(0, head << HEADER_SHIFT), older.length);
    }
    this.head = 0;
  }
}
