import type { Delivery } from './delivery.js';
import { Missing, type Store } from './store.js';

/**
 * How often an event has been tried. The server's own count of deliveries will not do: it cannot be lowered after a
 * shutdown, and it includes deliveries that were lost on the way. So an event that comes again gets a note, written
 * before each attempt so that a crash counts. An event that is handled at its first delivery costs nothing here.
 */
export class AttemptNote {
  private sequence: number | undefined = undefined;

  constructor(
    private readonly store: Store,
    private readonly delivery: Delivery,
  ) {}

  get exists(): boolean {
    return this.sequence !== undefined;
  }

  private get subject(): string {
    return `${this.store.layout.prefix}.attempts.${this.delivery.key}`;
  }

  async read(): Promise<number | undefined> {
    const { store } = this;
    const find = () => store.manager.streams.getMessage(store.layout.attempts.name, { last_by_subj: this.subject });
    const note = await store.persist(() => store.unless(Missing.message, find()));
    if (!note) return undefined;
    this.sequence = note.seq;
    return /^\d+$/.test(note.string()) ? Number(note.string()) : undefined;
  }

  /** A server with no room for notes must still have its events handled, so this never rejects. */
  async write(attempts: number): Promise<void> {
    const { store } = this;
    const write = () => store.manager.jetstream().publish(this.subject, String(attempts));
    this.sequence = (await store.persist(write).catch(() => undefined))?.seq ?? this.sequence;
  }

  /** A note that is left behind only takes room, until newer ones push it out. */
  async erase(): Promise<void> {
    const { store, sequence } = this;
    if (sequence === undefined) return;
    await store.manager.streams.deleteMessage(store.layout.attempts.name, sequence, false).catch(() => {});
  }
}
