import type { Msg } from '@nats-io/transport-node';
import { type Client, unavailable } from './client.js';
import { badFrame } from './errors.js';
import { type Notice, readNotice, writeNotice } from './membership/notice.js';
import { Presence } from './presence.js';
import type { Subjects } from './subjects.js';

/** `absent`: the server knows of no such node. `silent`: it does, and got no answer. `unknown`: it could not be asked. */
export type PingOutcome = Notice | 'absent' | 'silent' | 'unknown';

export interface LineEvents {
  onPacket(packet: Buffer): void;
  onNotice(notice: Notice): void;
  /** Gives the answer to a ping. */
  introduce(): Notice;
  onRefused(error: Error): void;
  onReconnected(): void;
  /** The client has given the connection up, or may not use it. */
  onClosed(cause: unknown): void;
}

/** This node's use of core NATS. */
export class Line {
  private readonly presence: Presence;

  constructor(
    private readonly client: Client,
    private readonly subjects: Subjects,
    private readonly id: string,
    private readonly timeout: number,
    private readonly events: LineEvents,
  ) {
    this.presence = Presence.of(client.connection);
  }

  get isConnected(): boolean {
    return this.presence.isUp;
  }

  /** Before the node claims its name: from then on, a ping that finds nobody means that it has gone. */
  listen(): void {
    const { subjects, id, events } = this;
    this.subscribe(subjects.pingsFor(id), (message) => {
      events.onNotice(readNotice(message.data));
      message.respond(writeNotice(events.introduce()));
    });
    this.subscribe(subjects.packetsFor(id), ({ data }) =>
      events.onPacket(Buffer.from(data.buffer, data.byteOffset, data.length)),
    );
    void this.followDenials();
    this.presence.onReturn(events.onReconnected);
    void this.client.connection.closed().then((cause) => events.onClosed(cause ?? 'the client gave up reconnecting'));
  }

  listenToAll(): void {
    this.subscribe(this.subjects.all, ({ data }) => this.events.onNotice(readNotice(data)));
  }

  send(to: string, packet: Buffer): void {
    this.publish(this.subjects.packetsFor(to), packet);
  }

  broadcast(notice: Notice): void {
    this.publish(this.subjects.all, writeNotice(notice));
  }

  async ping(id: string, notice: Notice): Promise<PingOutcome> {
    const { connection, core } = this.client;
    const { timeout } = this;
    let answer: Msg;
    try {
      answer = await this.presence.during(async () =>
        connection.request(this.subjects.pingsFor(id), writeNotice(notice), { timeout }),
      );
    } catch (error) {
      if (error instanceof core.RequestError && error.isNoResponders()) return 'absent';
      return error instanceof core.TimeoutError ? 'silent' : 'unknown';
    }
    try {
      return readNotice(answer.data);
    } catch (error) {
      this.events.onRefused(badFrame(error));
      return 'unknown';
    }
  }

  /** The server tells of a publication that it refuses only in this way. */
  private async followDenials(): Promise<void> {
    const { connection, core } = this.client;
    for await (const status of connection.status()) {
      const error = status.type === 'error' ? status.error : undefined;
      if (!(error instanceof core.PermissionViolationError) || error.operation !== 'publish') continue;
      if (this.subjects.isVital(error.subject)) this.events.onClosed(error);
      else this.events.onRefused(unavailable('publish', error));
    }
  }

  /** While there is no connection the client would only buffer it, and then drop it. */
  private publish(subject: string, data: Buffer | string): void {
    if (!this.isConnected) return;
    try {
      this.client.connection.publish(subject, data);
    } catch {
      // As if the network had dropped it, which every sender bears.
    }
  }

  private subscribe(subject: string, onMessage: (message: Msg) => void): void {
    this.client.connection.subscribe(subject, {
      callback: (error, message) => {
        if (error) return this.events.onClosed(error);
        try {
          onMessage(message);
        } catch (thrown) {
          this.events.onRefused(badFrame(thrown));
        }
      },
    });
  }
}
