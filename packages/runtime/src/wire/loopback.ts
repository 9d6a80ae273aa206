import { Copier, type Handles } from '#transport';
import { Queue } from '../collections/queue.js';
import type { Kind } from './frame.js';
import { MethodNames } from './method-names.js';
import type { Receiver, Wire } from './network.js';

const FIELDS = 6;
const BATCH = 1024;

/** The wire from a thread to itself. Values are copied and frames are queued, so placement changes nothing. */
export class Loopback implements Wire {
  readonly methods = new MethodNames();
  sent = 0;
  backlog = 0;
  private readonly copier: Copier;
  /** Each frame's fields in a row, to save an object a frame. */
  private readonly fields = new Queue<unknown>();
  private staged: unknown;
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
    return this.fields.length > 0;
  }

  copy(value: unknown): unknown {
    return this.copier.copy(value);
  }

  stage(value: unknown): number {
    this.staged = this.copier.copy(value);
    this.stagedSize = this.copier.size;
    return this.stagedSize;
  }

  commit(kind: Kind, a: number, b: number, c: number): void {
    this.push(kind, a, b, c, this.staged, this.stagedSize);
    this.staged = undefined;
  }

  discard(): void {
    this.staged = undefined;
  }

  signal(kind: Kind, a: number, b: number, c: number): void {
    this.push(kind, a, b, c, undefined, 0);
  }

  poll(): number {
    const { fields, receiver } = this;
    const most = Math.min(fields.length / FIELDS, BATCH);
    let count = 0;
    while (count < most) {
      const kind = fields.shift() as Kind;
      const a = fields.shift() as number;
      const b = fields.shift() as number;
      const c = fields.shift() as number;
      const value = fields.shift();
      const size = fields.shift() as number;
      this.backlog -= size;
      receiver.receive(this.thread, kind, a, b, c, value, size);
      if ((++count & (count - 1)) === 0 && count < most && receiver.shouldYield()) break;
    }
    return count;
  }

  private push(kind: Kind, a: number, b: number, c: number, value: unknown, size: number): void {
    const { fields } = this;
    fields.push(kind);
    fields.push(a);
    fields.push(b);
    fields.push(c);
    fields.push(value);
    fields.push(size);
    this.backlog += size;
    this.sent = (this.sent + 1) | 0;
    this.onInput();
  }
}
