import type { ResourceLimits } from 'node:worker_threads';
import type { SpawnOptions } from '../api/isolate.js';
import type { Exit } from '../api/ref.js';

/**
 * Every message between threads, and within one. A frame is a kind, three integers and perhaps a value. Unless it
 * says otherwise, `a` and `b` are the slot and generation of the channel or isolate that it is about.
 */
export enum Kind {
  // To a channel's host.
  /** c: its weight. Value: the event. Counted at the events gate. */
  Event = 1,
  /** Value: a source's error. */
  Fault,
  /** A source begins. c: the thread that will end it, perhaps with `QUIET`. Counted at the sources gate. */
  Open,
  /** A source has ended. c: the thread that opened it, with `QUIET` if it was opened so. */
  End,
  /** c: 1 if a source of the main thread's now only keeps it open for a child on a node, -1 if that has ceased. */
  Kept,
  Seal,
  /** From the scheduler: every source that outlived the channel's last host has been opened again. */
  Recounted,
  /** Asks for a `Nudge` when there is room. c: the flags that the asker last acted on. */
  WantRoom,
  /** From a channel's host: there is room, or the flags have changed. */
  Nudge,

  // Calls. c: the caller's number for the call.
  /** Value: the method's name, then its arguments. */
  Call,
  /** a: the slot and the method's number. Value: the argument. */
  CallWithOne,
  CallWithNone,
  /** c: a number for the sender's later calls of a method. Value: its name. */
  Method,
  Cancel,
  /** Value: the result. */
  Reply,
  /** Value: the error. */
  Reject,
  /** The isolate has ended, or is ending. Value: its `Exit`, if the host still knows it. */
  Gone,

  /** Only with a tracer. Value: the context of the sender's later events and calls, as text. */
  Context,

  // To an isolate's host.
  /** Comes before `Spawn`, `Rerun` or `GiveUp`. a: the host of a channel held open. b, c: its slot and generation. */
  Held,
  /** c: the parent's ticket. Value: a `Birth`. */
  Spawn,
  /** From the parent, to an isolate that is down. Value: the arguments. */
  Rerun,
  /** From the parent, to an isolate that is down. Value: the error that it fails with. */
  GiveUp,
  /** From the parent: end this run, because another member of your group has failed. */
  Recycle,
  /** From the scheduler. c: 1 if the isolate has its name. Otherwise the value is why not; it may have lost it. */
  Named,
  /** c: the watcher's ticket. */
  Watch,
  /** c: the watcher's ticket. */
  WatchReady,
  /** From the parent: answer with `Drained` when you and your children have nothing left to do. */
  Drain,
  /** c: the timeout, or -1 for none. */
  Stop,
  /** From the parent, once its whole tree is drained: end now. */
  Finish,
  /** c: 1 if a stop's deadline has passed. */
  Kill,

  // To a watcher. c: its ticket.
  Ready,
  /** Value: an `Obituary`, or none if it completed. */
  Exit,
  /** An `Exit` with `PLAIN_STOP`. */
  Stopped,
  /** As `Exit`, but from the scheduler, and so by another way than what the isolate sent last. */
  LateExit,
  /** From the scheduler: it has outlived its thread. Value: why that died. */
  Moved,
  /** Its run has ended, and it can have another. Value: a `Downfall`. */
  Down,
  /** Value: whether any work was done since the last such answer. */
  Drained,

  // To the scheduler.
  /** a: a number for slots' `LABEL`. Value: a definition's name. */
  Label,
  /** Value: a `NameQuery`. */
  Claim,
  /** Value: the name. */
  Unname,
  /** c: the caller's number for the request. Value: a `NameQuery`. */
  Lookup,
  /** c: the caller's number for the request. Value: a `Job`. The `Reply` is an `Outcome`. */
  Offload,
  /** Asks how an isolate ended, when its host cannot say. c: the watcher's ticket. Value: an `Inquiry`. */
  Inquire,
  /** Value: an `Obituary`. */
  Remember,
  /** The slot can be freed. It follows `Remember`, so that a freed slot's exit is always on record. */
  Retire,
  /** Value: a `Failure`. */
  Failure,
  /** Value: a `DeadLetter`. */
  DeadLetter,
  /** An `IS_EXPORTED` channel has other flags now, or its isolate has exited. */
  Flagged,
  /** a: a thread. Value: the far end of a link to it. */
  Link,
  /** a: a reserved thread. Value: a `Dedication`. */
  Dedicate,
  /** a: a dedicated thread whose isolate has ended. */
  Vacant,
  /** The isolate should have ended by now: end its thread if that is blocked or is its own. c: as for `Kill`. */
  Overdue,
  /** Its run should have ended by now: end its thread if that is blocked, and let it restart. */
  Stuck,
}

export interface IsolateSettings {
  readonly concurrency: number;
  readonly period: number;
  readonly onFailure: 'stop' | 'resume' | 'restart' | 'escalate';
  /** It has outlived its thread, and waits for `Rerun`. */
  readonly startsDown?: boolean;
  /** The name was given by the user. */
  readonly isNamed: boolean;
  /** Setup must wait for `Named`. */
  readonly isClaiming: boolean;
}

/** An array, which is cheaper to copy than an object. Settings are left out when they are the defaults. */
export type Birth = [args: unknown, module: string, definition: string, name: string, settings?: IsolateSettings];

/** What `Spawn` carries to a stand-in, in place of a `Birth`. */
export interface RemoteBirth {
  readonly args: unknown;
  readonly module: string;
  readonly definition: string;
  readonly name: string;
  readonly node: string;
  /** Which member of its pool it is; 0 if it has none. */
  readonly member: number;
  /** The node that runs it reads these for itself. */
  readonly options: SpawnOptions;
}

export interface Obituary {
  readonly exit: Exit;
  readonly wasReady: boolean;
  /** Someone other than the parent was told of the exit. */
  readonly wasObserved: boolean;
  /** It was killed because a stop's deadline passed. */
  readonly wasOverdue?: boolean;
  /** It ended between two runs, so the last one's sources had been dropped without a word. */
  readonly wasDown?: boolean;
  /** It has told the channels in its arguments of its last failure. */
  readonly wasGivenUp?: boolean;
}

export const PLAIN_STOP: Obituary = { exit: Object.freeze({ reason: 'stopped' }), wasReady: true, wasObserved: false };

export interface Downfall {
  readonly exit: Exit;
  readonly wasObserved: boolean;
}

export interface Inquiry {
  readonly watcher: number;
  /** The host that the watcher knows to have died, if that is why it asks. */
  readonly deadThread: number | undefined;
}

export interface NameQuery {
  readonly name: string;
  readonly module: string;
  readonly definition: string;
  readonly timeout: number;
}

export interface Failure {
  readonly isolate: string;
  readonly error: unknown;
  readonly wasObserved: boolean;
}

export interface Dedication {
  readonly name: string;
  readonly resourceLimits: ResourceLimits | undefined;
}
