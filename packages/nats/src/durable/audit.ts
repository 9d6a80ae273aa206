import { CONSUMER } from './layout.js';
import { Missing, type Store } from './store.js';

/**
 * A server writes a stream and its consumer's position to different files, so after a crash they can disagree. It then
 * holds events that it will never deliver. The stream alone says what is unhandled, so a new consumer is always a safe
 * cure: at worst, it delivers some events again.
 */
export class Audit {
  private readonly timer: NodeJS.Timeout;
  private isChecking = false;
  /** The oldest event, if it was behind the consumer at the last check. */
  private suspect: number | undefined = undefined;

  constructor(private readonly store: Store) {
    this.timer = setInterval(() => void this.run(), store.context.timeout / 2).unref();
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private async run(): Promise<void> {
    if (this.isChecking || !this.store.presence.isUp) return;
    this.isChecking = true;
    await this.check().catch(() => this.store.repair());
    this.isChecking = false;
  }

  private async check(): Promise<void> {
    const { store } = this;
    const { name } = store.layout.events;
    // In this order, since both only move forward.
    const { delivered, ack_floor: floor } = await store.ensureConsumer();
    const { state } = await store.readEvents();
    const passedOver = state.messages > 0 && state.first_seq <= floor.stream_seq ? state.first_seq : undefined;
    // An acknowledged event is removed a moment later, so one sighting proves nothing.
    const isStranded = passedOver !== undefined && passedOver === this.suspect;
    this.suspect = isStranded ? undefined : passedOver;
    if (store.isClosed || (!isStranded && delivered.stream_seq <= state.last_seq)) return;
    await store.unless(Missing.consumer, store.manager.consumers.delete(name, CONSUMER));
    await store.ensureConsumer();
  }
}
