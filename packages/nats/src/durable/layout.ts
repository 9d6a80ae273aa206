import type { ConsumerConfig, StreamConfig } from '@nats-io/jetstream';
import { tokenOf } from '../token.js';

/** Where a channel lies on the server. These names are part of the stored format. */

export type StreamPlan = Partial<StreamConfig> & Pick<StreamConfig, 'name' | 'subjects' | 'retention' | 'discard'>;

export interface Bounds {
  readonly limit: number;
  readonly duplicateWindow: number;
}

export const CONSUMER = 'receivers';
export const NANOS_PER_MS = 1_000_000;

/**
 * How far the server's limit lies above the channel's, which publishers keep. A server that was killed takes the events
 * that it removed last for stored again, and then deletes the oldest, handled or not, until it is within its limit.
 */
export const RESERVE = 1_048_576;

/** Events that are being handled or wait for another attempt, over all receivers. */
const MOST_UNACKNOWLEDGED = 65_536;
const MOST_RECEIVERS = 4096;
const MOST_ATTEMPT_COUNTS = 1_048_576;

export class Layout {
  readonly events: StreamPlan;
  readonly aside: StreamPlan;
  /** One for the whole cluster. */
  readonly attempts: StreamPlan;
  readonly prefix: string;

  constructor(cluster: string, channel: string, replicas: number, { limit, duplicateWindow }: Bounds) {
    const [clusterToken, channelToken] = [tokenOf(cluster), tokenOf(channel)];
    const common = { storage: 'file', num_replicas: replicas } as const;
    // Bounded by count alone: the server sets a stream's `max_bytes` aside in advance, used or not.
    const bounded = { discard: 'new', duplicate_window: duplicateWindow * NANOS_PER_MS } as const;
    this.prefix = `skerry.${clusterToken}.durable.${channelToken}`;
    this.events = {
      ...common,
      ...bounded,
      name: `skerry-events_x${clusterToken}_x${channelToken}`,
      subjects: [`${this.prefix}.events`],
      retention: 'workqueue',
      max_msgs: limit + RESERVE,
    };
    this.aside = {
      ...common,
      ...bounded,
      name: `skerry-aside_x${clusterToken}_x${channelToken}`,
      subjects: [`${this.prefix}.aside`],
      retention: 'limits',
      max_msgs: limit,
    };
    this.attempts = {
      ...common,
      name: `skerry-attempts_x${clusterToken}`,
      subjects: [`skerry.${clusterToken}.durable.*.attempts.*`],
      retention: 'limits',
      discard: 'old',
      max_msgs: MOST_ATTEMPT_COUNTS,
      max_msgs_per_subject: 1,
    };
  }
}

export function consumerPlan(ackWait: number): Partial<ConsumerConfig> {
  return {
    durable_name: CONSUMER,
    ack_policy: 'explicit',
    deliver_policy: 'all',
    ack_wait: Math.ceil(ackWait) * NANOS_PER_MS,
    // The server would only fall silent about an event past its own limit. Receivers count, and set it aside.
    max_deliver: -1,
    max_ack_pending: MOST_UNACKNOWLEDGED,
    max_waiting: MOST_RECEIVERS,
  };
}
