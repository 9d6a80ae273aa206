import { MAX_REMOTE_MESSAGE } from '#runtime';

/**
 * Every message between two nodes. A frame is an op in one byte, then `a`, `b` and the length of its body as int32s.
 * The body is empty, or a value of the codec. If the op has `HAS_BUFFERS`, the value's large buffers come before it:
 * their count, then each one's length and bytes.
 */
export enum Op {
  /** Means nothing. It opens a session that follows a lost one, so that the other node learns of the loss. */
  Hello = 1,
  /** a: a number for the `Answer`. Value: a name whose holder is wanted; with none, it only makes a round trip. */
  Ask,
  /** Value: the holder's definition and its ref, or none. */
  Answer,
  /** a: a number for the `Unpin`. The sender is keeping channels open that it has passed on in earlier frames. */
  Pinned,
  /** The homes of those channels know that the sender holds them. */
  Unpin,
  /** Value: the trace context of later events and calls, as text. */
  Context,
  /** a: a thread of the sender's. */
  ThreadDied,

  // From a stand-in to its lease. a: the stand-in's number.
  /** Value: a slot, its generation and its name. */
  Hold,
  /** Value: a `SpawnOrder`. */
  Spawn,
  /** b: a `Use`. */
  Using,
  /** b: its weight. Value: the event. */
  Event,
  /** Value: a source's error. */
  Fault,
  Seal,
  /** b: the call's number. Value: the method's name, then its arguments. */
  Call,
  Cancel,
  Watch,
  WatchReady,
  /** It is part of a stop, whose order will follow. */
  Stopping,
  /** Value: the channel of an isolate above it, whose run has ended. */
  Outlived,
  Drain,
  Finish,
  /** b: the timeout, or -1 for none. */
  Stop,
  /** b: 1 if a stop's deadline has passed. */
  Kill,
  /** The last frame of a stand-in. */
  Drop,

  // From a lease to its stand-in. a: the stand-in's number.
  /** Value: its slot and generation. */
  Spawned,
  /** In place of `Spawned`. Value: the error. */
  Refused,
  /** b: the channel's flags. */
  Flags,
  /** Value: a `Credit`. */
  Credit,
  /** b: the call's number. Value: the result. */
  Reply,
  Reject,
  Ready,
  /** b: 1 if any work was done since the last such answer. */
  Drained,
  /** Value: an `Obituary`. */
  Exit,
}

/** What a node's senders are doing with a channel of another node. */
export enum Use {
  /** It is sealed there and nothing more can come, so its home need not wait for that node. */
  Done,
  Idle,
  /** A source is open, which the loss of the node would cut short. */
  Attached,
  /** As `Done`, but for the sources that keep it open for children of its isolate that restart. */
  Kept,
}

/** The events that have arrived since the last credit, their weight, and the same of the backlog if that is full. */
export type Credit = [events: number, weight: number, backlog: number, backlogWeight: number];

export const HAS_BUFFERS = 0x80;
export const FRAME_HEADER_BYTES = 13;
/** A value's bytes can be about twice its weight, as a string's are in UTF-16. */
export const MAX_BODY_BYTES: number = 3 * MAX_REMOTE_MESSAGE;
