import { setTimeout as delay } from 'node:timers/promises';
import { TRAPS } from './books.js';

/** How long a trap waits for a thread to come by, before `terminate` takes its place. */
const TRAP_PATIENCE = 300;

/** Ends the runtime's threads. Make it before the system, to see every worker start. */
export class Killer {
  /** How many kills there were of each kind. */
  tally = {};
  /** The ids of the threads that have ended, also those that the runtime ended because they missed a deadline. */
  dead = new Set();
  #workers = new Map();
  #onExit = undefined;

  constructor(books, random) {
    Object.assign(this, { books, random });
    process.on('worker', (worker) => {
      const { threadId } = worker;
      this.#workers.set(threadId, worker);
      worker.once('exit', () => {
        this.#workers.delete(threadId);
        this.dead.add(threadId);
        this.#onExit?.();
      });
    });
  }

  /** Kills `count` threads in quick succession, so that the later ones die while the tree is being rebuilt. */
  async burst(count) {
    for (let left = count; left > 0; left--) {
      await delay(this.random(2 ** this.random(9)));
      const trap = TRAPS[this.random(2 * TRAPS.length)];
      const kind = trap !== undefined && (await this.#exitAt(trap)) ? `exit in ${trap}` : await this.#terminate();
      this.tally[kind] = (this.tally[kind] ?? 0) + 1;
    }
  }

  async #exitAt(trap) {
    const death = new Promise((resolve) => {
      this.#onExit = resolve;
    });
    this.books.arm(trap);
    await Promise.race([death, delay(TRAP_PATIENCE)]);
    if (this.books.disarm()) return false;
    await death;
    return true;
  }

  async #terminate() {
    while (this.#workers.size === 0) await delay(1);
    await [...this.#workers.values()][this.random(this.#workers.size)].terminate();
    return 'terminate';
  }
}
