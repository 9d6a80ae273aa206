import type { Kind } from './frame.js';
import type { MethodNames } from './method-names.js';

/** The ordered way from this thread to one other, or to itself. What is committed arrives even if this thread dies. */
export interface Wire {
  /** Copies a value for the next `commit`, and returns its size. Throws if it cannot be sent. */
  stage(value: unknown): number;
  commit(kind: Kind, a: number, b: number, c: number): void;
  discard(): void;
  /** Sends a frame with no value. It leaves a staged value as it is. */
  signal(kind: Kind, a: number, b: number, c: number): void;
  readonly methods: MethodNames;
  /** Frames sent so far, as an int32. */
  readonly sent: number;
  /** Roughly, the bytes sent and not yet read. */
  readonly backlog: number;
}

export interface Receiver {
  receive(from: number, kind: Kind, a: number, b: number, c: number, value: unknown, size: number): void;
  /** The frame's value could not be rebuilt. */
  receiveDamaged(from: number, kind: Kind, a: number, b: number, c: number, error: unknown): void;
  /** A thread is about to be forgotten: any frames that were put off must be acted on now. */
  flush(): void;
  /** Called between frames, each time their number has doubled. */
  shouldYield(): boolean;
  /** Input has come for a sleeping thread. */
  wake(): void;
}

/** How a thread reaches the others. The runtime knows no more of the transport than this. */
export interface Network {
  wireTo(thread: number): Wire;
  /** Hands a bounded number of frames to the receiver, and returns how many. */
  poll(): number;
  readonly hasInput: boolean;
  /** Asks for `Receiver.wake` on the next input. False if there is some already. */
  sleep(): boolean;
  wake(): void;
  /** Delivers all that has been sent here by now. Not from within the receiver. */
  catchUp(): void;
  /** Delivers all that a dead thread sent, forgets it, and returns the number of frames ever received from it. */
  drop(thread: number): number;
  close(): void;
}
