import type { JetStreamManager } from '@nats-io/jetstream';
import type { KV } from '@nats-io/kv';
import { type Client, REQUEST_TIMEOUT } from '../client.js';
import { openStream } from '../open-stream.js';
import { Presence } from '../presence.js';

export interface Entry {
  /** A node's id, unless something else has written here. */
  readonly owner: string;
  readonly revision: number;
}

/** The cluster's bucket in NATS KV: which node has each name. */
export class Bucket {
  private handles: Promise<[KV, JetStreamManager]> | undefined = undefined;

  constructor(
    private readonly client: Client,
    private readonly name: string,
    private readonly replicas: number,
  ) {}

  read(key: string): Promise<Entry | undefined> {
    return this.use(async (kv) => {
      const entry = await kv.get(key);
      return entry ? { owner: entry.string(), revision: entry.revision } : undefined;
    });
  }

  /** Gives the new revision, or undefined if the key is no longer at `revision`; 0 stands for no entry. */
  swap(key: string, revision: number, owner: string): Promise<number | undefined> {
    const { JetStreamApiError, JetStreamApiCodes } = this.client.jetstream;
    const conflicts: number[] = [
      JetStreamApiCodes.StreamWrongLastSequence,
      JetStreamApiCodes.StreamWrongLastSequenceUnknown,
    ];
    return this.use((kv) =>
      kv.put(key, owner, { previousSeq: revision }).catch((error) => {
        if (error instanceof JetStreamApiError && conflicts.includes(error.code)) return undefined;
        throw error;
      }),
    );
  }

  /** Spares a later revision. KV's own delete would leave a marker behind for every name that was ever used. */
  async remove(key: string, revision: number): Promise<void> {
    const filter = `$KV.${this.name}.${key}`;
    await this.use((_, manager) => manager.streams.purge(`KV_${this.name}`, { filter, seq: revision + 1 }));
  }

  keysUnder(prefix: string): Promise<string[]> {
    const root = `$KV.${this.name}.`;
    return this.use(async (_, manager) => {
      const { state } = await manager.streams.info(`KV_${this.name}`, { subjects_filter: `${root}${prefix}>` });
      return Object.keys(state.subjects ?? {}).map((subject) => subject.slice(root.length));
    });
  }

  /** After any error the bucket is made anew if need be: the server may have come back without its store. */
  private async use<T>(task: (kv: KV, manager: JetStreamManager) => Promise<T>): Promise<T> {
    try {
      return await Presence.of(this.client.connection).during(async () => {
        this.handles ??= this.open();
        return task(...(await this.handles));
      });
    } catch (error) {
      this.handles = undefined;
      throw error;
    }
  }

  private async open(): Promise<[KV, JetStreamManager]> {
    const { connection, jetstream, kv } = this.client;
    const manager = await jetstream.jetstreamManager(connection, { timeout: REQUEST_TIMEOUT });
    // A direct read may be answered by a replica that is behind.
    const options = { history: 1, replicas: this.replicas, allow_direct: false };
    const create = (): Promise<KV> => new kv.Kvm(manager.jetstream()).create(this.name, options);
    return [await openStream(this.client, `$KV.${this.name}.*`, create), manager];
  }
}
