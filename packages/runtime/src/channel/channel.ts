import type { WaitOptions } from 'skerry/reactive';
import { checkFunction } from '#reactive';
import { Portable } from '#transport';
import type { Channel, Source } from '../api/channel.js';
import { quote } from '../errors.js';
import { CLOSED, SEALED, TAKEN, WEIGHT_OUT } from '../memory/slot.js';
import type { Host } from '../thread/host.js';
import { currentOwner } from '../thread/owner.js';
import { Kind } from '../wire/frame.js';
import { attach } from './attach.js';
import { waitForRoom } from './room.js';
import { send } from './send.js';
import type { Projection, Target } from './target.js';

/** What every kind of channel does alike. */
export abstract class AnyChannel extends Portable implements Channel<unknown> {
  abstract readonly target: Target;
  abstract readonly isSealed: boolean;
  abstract seal(): this;
  abstract send(event: unknown): boolean;

  attach(source: Source<unknown>, options?: { signal?: AbortSignal }): this {
    attach(this.target, source, options);
    return this;
  }

  compose<S>(project: (event: S) => unknown): Channel<S> {
    checkFunction('the argument of compose', project);
    return new ComposedChannel(this, project as Projection);
  }

  ready(options?: WaitOptions): Promise<void> {
    return waitForRoom(this.target, options);
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Channel(${this.target.channels.map(({ name }) => quote(name))})`;
  }
}

/** A channel's address. It holds no state of the channel's, so copies of it on any thread are all alike. */
export class ChannelHandle extends AnyChannel {
  readonly #host: Host;
  /** The host's words as this handle last read them: reading them on every send would cost a cache miss. */
  takenSeen: number;
  weightSeen: number;

  constructor(
    host: Host,
    readonly slot: number,
    readonly generation: number,
    readonly name: string,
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

  get target(): Target {
    return { channels: [this] };
  }

  get flags(): number {
    return this.#host.table.flagsOf(this.slot, this.generation);
  }

  get isSealed(): boolean {
    return (this.flags & (SEALED | CLOSED)) !== 0;
  }

  seal(): this {
    const host = this.#host;
    const owner = currentOwner(host);
    // What an ended isolate sends is dropped, so its seal would make a partial result look whole.
    if (this.isSealed || (owner.standing === 'ended' && owner !== host.root)) return this;
    host.table.raise(this.slot, this.generation, SEALED);
    host.signalHost(Kind.Seal, this.slot, this.generation);
    host.onFlagged(this.slot, this.generation);
    return this;
  }

  send(event: unknown): boolean {
    return send(this, currentOwner(this.#host), event, 0);
  }
}

export class ComposedChannel extends AnyChannel {
  readonly target: Target;

  constructor(
    readonly inner: AnyChannel,
    readonly project: Projection,
  ) {
    super();
    const { target } = inner;
    const after = target.project;
    this.target = { ...target, project: after ? (event) => after(project(event)) : project };
  }

  get isSealed(): boolean {
    return this.inner.isSealed;
  }

  seal(): this {
    this.inner.seal();
    return this;
  }

  send(event: unknown): boolean {
    const { project } = this;
    return this.inner.send(project(event));
  }
}
