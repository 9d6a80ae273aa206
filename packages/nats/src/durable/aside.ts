import { SkerryError } from 'skerry/reactive';
import { messageOf, quote } from '#runtime';
import type { Delivery } from './delivery.js';
import { escapeHeader, Header } from './format/headers.js';
import type { Store } from './store.js';

/** What `publish` leaves free of the server's `max_payload`, for the headers here. */
export const ASIDE_HEADROOM = 512;

const LONGEST_REASON = 256;

/** Copies an event to the channel's second stream, and reports it. Says whether the original may now be removed. */
export async function setAside(store: Store, delivery: Delivery, cause: unknown): Promise<boolean> {
  const { client, report } = store.context;
  const { name: stream, subjects } = store.layout.aside;
  const { id, message } = delivery;
  const what = `the event ${quote(id.slice(0, 80))} of ${store.title} was not handled (${messageOf(cause)})`;
  const tell = (outcome: string, details: object): void =>
    report(Object.assign(new SkerryError('ERR_SET_ASIDE', `${what}${outcome}`, { cause }), { id, ...details }));
  try {
    // A later format may keep something in headers of its own. The server's would be taken for instructions.
    const headers = client.core.headers();
    for (const [key, values] of message.headers ?? []) {
      if (!/^nats-/i.test(key)) for (const value of values) headers.append(key, value);
    }
    headers.set(Header.eventId, delivery.escapedId);
    headers.set(Header.messageId, delivery.key);
    headers.set(Header.reason, reasonLine(cause));
    const copy = () => store.manager.jetstream().publish(subjects[0], message.data, { headers });
    const { seq: sequence } = await store.persist(copy);
    tell(`; it is message ${sequence} of the stream ${stream}, to publish again when that is mended`, {
      stream,
      sequence,
    });
    return true;
  } catch (error) {
    void store.repair();
    tell(`, and stays where it is because ${stream} did not take it (${messageOf(error)}); make room there`, {});
    return false;
  }
}

function reasonLine(cause: unknown): string {
  const words = messageOf(cause).slice(0, LONGEST_REASON).split(/\s+/);
  return words.map(escapeHeader).join(' ').slice(0, LONGEST_REASON);
}
