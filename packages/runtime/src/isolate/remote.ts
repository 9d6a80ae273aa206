import type { WaitOptions } from 'skerry/reactive';
import { Portable } from '#transport';
import { iterate } from '../call/iterate.js';
import { Mirrors } from '../mirror/mirrors.js';
import { checkWaitOptions } from '../options.js';
import type { Host } from '../thread/host.js';
import { currentOwner, type Owner } from '../thread/owner.js';
import { byName } from './by-name.js';

export function mergeOptions(earlier: WaitOptions | undefined, options: WaitOptions): WaitOptions {
  checkWaitOptions(options);
  const { timeout = earlier?.timeout, signal = earlier?.signal } = options;
  return { timeout, signal };
}

/** Something whose methods can be called: an isolate, a pool, or a family's member. */
export abstract class Callee extends Portable {
  #call: Record<string, unknown> | undefined = undefined;

  abstract readonly host: Host;
  abstract readonly name: string;
  /** Those of `with`. They stay behind when it travels. */
  abstract readonly options: WaitOptions | undefined;

  abstract invoke(method: string, args: unknown[], options: WaitOptions | undefined): Promise<unknown>;
  abstract withoutOptions(): Callee;

  get call(): Record<string, unknown> {
    return this.#call ?? this.#makeCall();
  }

  get iterate(): Record<string, unknown> {
    return byName(
      (method) =>
        (...args: unknown[]) =>
          iterate(this.forSession(), method, args, this.options),
    );
  }

  /** The one that takes all the calls of a streamed reply. */
  protected forSession(): Callee {
    return this;
  }

  #makeCall(): Record<string, unknown> {
    const { options } = this;
    const { tracing } = this.host;
    this.#call = byName((method) =>
      tracing === undefined
        ? (...args: unknown[]) => this.invoke(method, args, options)
        : (...args: unknown[]) => tracing.call(this.name, method, () => this.invoke(method, args, options)),
    );
    return this.#call;
  }
}

/** One isolate, whose reactives can be mirrored. */
export abstract class Remote extends Callee {
  /** Isolates on one thread share a handle, and must not share reactive state. */
  #mirrors: WeakMap<Owner, Mirrors> | undefined = undefined;

  /** Did a call fail only because the isolate's thread died, with the isolate to come back? */
  abstract mayRestart(error: unknown): boolean;

  get signals(): Record<string, unknown> {
    return this.#mirrorsHere().signals;
  }

  get lists(): Record<string, unknown> {
    return this.#mirrorsHere().lists;
  }

  get streams(): Record<string, unknown> {
    return this.#mirrorsHere().streams;
  }

  #mirrorsHere(): Mirrors {
    const owner = currentOwner(this.host);
    this.#mirrors ??= new WeakMap();
    let mirrors = this.#mirrors.get(owner);
    if (mirrors === undefined) {
      mirrors = new Mirrors(this, owner);
      this.#mirrors.set(owner, mirrors);
    }
    return mirrors;
  }
}
