import type { WaitOptions } from 'skerry/reactive';
import { checkFunction } from '#reactive';
import { Portable } from '#transport';
import type { Channel, Source } from '../api/channel.js';
import { quote } from '../errors.js';
import { CLOSED, SEALED, TAKEN, WEIGHT_OUT } from '../shared/slot.js';
import type { Host } from '../thread/host.js';
import { currentOwner } from '../thread/owner.js';
import { Kind } from '../wire/frame.js';
import { attach } from './attach.js';
import { waitForRoom } from './room.js';
import { send } from './send.js';

export type Projection = (event: unknown) => unknown;

/** A channel's address. It holds no state of the channel's, so copies of it on any thread are all alike. */
export class ChannelHandle extends Portable implements Channel<unknown> {
  readonly #host: Host;
  /** The host's words as this handle last read them: reading them on every send would cost a cache miss. */
  takenSeen: number;
  weightSeen: number;

  constructor(
    host: Host,
    readonly slot: number,
    readonly generation: number,
    /** Empty only for an isolate that has yet to learn its own name. */
    public name: string,
  ) {
    super();
    this.#host = host;
    host.table.reach(slot);
    this.takenSeen = host.table.words[slot + TAKEN];
    this.weightSeen = host.table.words[slot + WEIGHT_OUT];
  }

  get host(): Host {
    return this.#host;
  }

  get flags(): number {
    return this.#host.table.flagsOf(this.slot, this.generation);
  }

  get isSealed(): boolean {
    return (this.flags & (SEALED | CLOSED)) !== 0;
  }

  attach(source: Source<unknown>, options?: { signal?: AbortSignal }): this {
    attach(this, undefined, source, options);
    return this;
  }

  seal(): this {
    const host = this.#host;
    // What an ended isolate sends is dropped, so its seal would make a partial result look whole.
    if (this.isSealed || (currentOwner(host).standing === 'ended' && currentOwner(host) !== host.root)) return this;
    host.table.raise(this.slot, this.generation, SEALED);
    host.signalHost(Kind.Seal, this.slot, this.generation);
    return this;
  }

  compose<S>(project: (event: S) => unknown): Channel<S> {
    checkFunction('the argument of compose', project);
    return new ComposedChannel(this, project as Projection);
  }

  send(event: unknown): boolean {
    return send(this, currentOwner(this.#host), event, 0);
  }

  ready(options?: WaitOptions): Promise<void> {
    return waitForRoom(this, options);
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Channel(${quote(this.name)})`;
  }
}

export class ComposedChannel extends Portable implements Channel<unknown> {
  readonly #target: ChannelHandle;
  readonly #project: Projection;

  constructor(target: ChannelHandle, project: Projection) {
    super();
    this.#target = target;
    this.#project = project;
  }

  get isSealed(): boolean {
    return this.#target.isSealed;
  }

  attach(source: Source<unknown>, options?: { signal?: AbortSignal }): this {
    attach(this.#target, this.#project, source, options);
    return this;
  }

  seal(): this {
    this.#target.seal();
    return this;
  }

  compose<S>(project: (event: S) => unknown): Channel<S> {
    checkFunction('the argument of compose', project);
    const outer = this.#project;
    return new ComposedChannel(this.#target, (event) => outer(project(event as S)));
  }

  send(event: unknown): boolean {
    const project = this.#project;
    return this.#target.send(project(event));
  }

  ready(options?: WaitOptions): Promise<void> {
    return this.#target.ready(options);
  }
}
