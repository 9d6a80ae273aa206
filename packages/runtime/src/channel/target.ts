import type { ChannelHandle } from './channel.js';

export type Projection = (event: unknown) => unknown;

/** Shares events out among several channels. */
export interface Chooser {
  /** The index of the channel that gets the next event. */
  choose(): number;
  /** It favours channels with room, so one with room is enough. */
  readonly avoidsFull: boolean;
}

/** Where the events given to any kind of channel go. */
export interface Target {
  readonly channels: readonly ChannelHandle[];
  /** With none, every channel gets every event. */
  readonly chooser?: Chooser;
  readonly project?: Projection;
  /** What a source's error is sent as. */
  readonly projectError?: Projection;
}
