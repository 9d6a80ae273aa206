import { inspect } from 'node:util';
import { type EventStream, SkerryError } from 'skerry/reactive';
import { checkFunction } from '#reactive';
import { checkWhole } from '../../runtime/src/options.js';
import type { Probe } from './api.js';
import type { Driver } from './driver.js';

const MOST_EVENTS = 2 ** 20;
const SHOWN_EVENTS = 5;

type Entry<T> = { readonly event: T } | { readonly error: unknown };

interface Wait<T> {
  readonly count: number;
  readonly matches: (event: T) => boolean;
  readonly found: T[];
  resolve(events: T[]): void;
  reject(error: unknown): void;
}

export class EventProbe<T> implements Probe<T> {
  readonly #received: T[] = [];
  /** What no wait has taken. */
  readonly #unread = new Set<Entry<T>>();
  readonly #waits = new Set<Wait<T>>();
  readonly #driver: Driver;
  #state: 'open' | 'ended' | 'full' = 'open';

  constructor(stream: EventStream<T>, driver: Driver) {
    this.#driver = driver;
    stream.subscribe((event) => this.#add({ event }), {
      onError: (error) => this.#add({ error }),
      onEnd: () => this.#close('ended'),
    });
  }

  get received(): readonly T[] {
    return [...this.#received];
  }

  next<Match extends T>(matches: (event: T) => boolean = () => true): Promise<Match> {
    checkFunction('the test of an event', matches);
    return this.#wait(1, matches).then(([event]) => event as Match);
  }

  take(count: number): Promise<T[]> {
    checkWhole('the count', count ?? Number.NaN, 1, MOST_EVENTS);
    return this.#wait(count, () => true);
  }

  #wait(count: number, matches: (event: T) => boolean): Promise<T[]> {
    // Made here, so that a failure points at the line of the test that waited.
    const origin = new Error();
    return new Promise<T[]>((resolve, reject) => {
      const end = (): void => {
        this.#waits.delete(wait);
        unwatch();
      };
      const wait: Wait<T> = {
        count,
        matches,
        found: [],
        resolve(events) {
          end();
          resolve(events);
        },
        reject(error) {
          end();
          reject(error);
        },
      };
      const unwatch = this.#driver.watch('eager', (code, why) => {
        const error = this.#failure(wait, code, why);
        error.stack = `${error}${String(origin.stack).replace(/^.*/, '')}`;
        wait.reject(error);
      });
      this.#waits.add(wait);
      for (const entry of this.#unread) if (this.#waits.has(wait)) this.#offer(entry, wait);
      if (this.#state !== 'open') this.#close(this.#state);
    });
  }

  #add(entry: Entry<T>): void {
    if (Math.max(this.#received.length, this.#unread.size) >= MOST_EVENTS) this.#close('full');
    if (this.#state !== 'open') return;
    if ('event' in entry) this.#received.push(entry.event);
    this.#unread.add(entry);
    for (const wait of this.#waits) if (this.#unread.has(entry)) this.#offer(entry, wait);
  }

  #offer(entry: Entry<T>, wait: Wait<T>): void {
    try {
      if ('event' in entry && !wait.matches(entry.event)) return;
      this.#unread.delete(entry);
      if ('error' in entry) wait.reject(entry.error);
      else if (wait.found.push(entry.event) === wait.count) wait.resolve(wait.found);
    } catch (error) {
      wait.reject(error);
    }
  }

  #close(state: 'ended' | 'full'): void {
    if (this.#state === 'open') this.#state = state;
    const [code, why] =
      this.#state === 'ended'
        ? (['ERR_STREAM_ENDED', 'its source has ended'] as const)
        : (['ERR_BUFFER_FULL', `it keeps at most ${MOST_EVENTS} events; probe a filtered stream`] as const);
    for (const wait of this.#waits) wait.reject(this.#failure(wait, code, why));
  }

  #failure({ count, found }: Wait<T>, code: SkerryError['code'], why: string): SkerryError {
    const { length } = this.#received;
    const wanted = count === 1 ? 'the event' : `${count - found.length} of the ${count} events`;
    const last = inspect(this.#received.slice(-SHOWN_EVENTS), { breakLength: Infinity, maxStringLength: 200 });
    const seen = length === 0 ? 'nothing' : length > SHOWN_EVENTS ? `${length} events, lastly ${last}` : last;
    return new SkerryError(code, `a probe did not get ${wanted} that it awaited: ${why}. It has received ${seen}`);
  }
}
