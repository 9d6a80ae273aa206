import type { Exit } from '../api/ref.js';
import { IncomingCall } from '../call/incoming.js';
import type { Mailbox } from '../channel/mailbox.js';
import type { OpenSource } from '../channel/open-source.js';
import { QUIET } from '../channel/sources.js';
import { isOrder, StandIn } from '../cluster/stand-in.js';
import { Cell } from '../isolate/cell.js';
import { addWatcher } from '../isolate/mourners.js';
import type { Watch } from '../isolate/watch.js';
import { MAIN } from '../memory/directory.js';
import { IS_EXITED, IS_INBOX, IS_REMOTE, STATUS } from '../memory/slot.js';
import { type Birth, type Downfall, type Inquiry, Kind, type Obituary, PLAIN_STOP } from '../wire/frame.js';
import { slotIn } from '../wire/method-names.js';
import { unreadable } from '../wire/value-errors.js';
import type { Host } from './host.js';

const NONE: readonly unknown[] = [];

/** Undefined once the channel has gone. */
export function mailboxAt(host: Host, slot: number, generation: number): Mailbox | undefined {
  const mailbox = host.mailboxes.get(slot);
  if (mailbox !== undefined) return mailbox.generation === generation ? mailbox : undefined;
  const { table } = host;
  table.reach(slot);
  if (table.hostOf(slot, generation) !== host.id || table.words[slot + STATUS] & (IS_EXITED | IS_INBOX))
    return undefined;
  // Its `Spawn` has not come yet, or is being read now: a third thread that was given the ref can be quicker.
  const standsIn = table.words[slot + STATUS] & IS_REMOTE;
  if (!table.isLive(slot, generation)) return undefined;
  return (standsIn ? host.gateway?.createStandIn(slot, generation) : new Cell(host, slot, generation))?.mailbox;
}

export function standInAt(host: Host, slot: number, generation: number): StandIn | undefined {
  const reader = host.gateway && slot !== 0 ? mailboxAt(host, slot, generation)?.reader : undefined;
  return reader instanceof StandIn ? reader : undefined;
}

export function cellAt(host: Host, slot: number, generation: number): Cell | undefined {
  const reader = mailboxAt(host, slot, generation)?.reader;
  return reader instanceof Cell ? reader : undefined;
}

/** A ticket may have been given to another watch since the question was put. */
function watchAt(host: Host, slot: number, generation: number, ticket: number): Watch | undefined {
  const watch = host.watches.get(ticket);
  return watch?.channel.slot === slot && watch.channel.generation === generation ? watch : undefined;
}

/** Takes each frame to what it is about. The busiest kinds come first, in a function small enough to inline. */
export function dispatch(
  host: Host,
  from: number,
  kind: Kind,
  a: number,
  b: number,
  c: number,
  value: unknown,
  size: number,
): void {
  if (kind === Kind.Event) mailboxAt(host, a, b)?.push(value, c, host.tracing?.contextFrom(from));
  else if (kind === Kind.Reply) host.calls.resolve(c, value);
  else if (kind === Kind.CallWithOne || kind === Kind.CallWithNone) {
    const method = host.wireTo(from).methods.nameIn(a);
    receiveCall(
      host,
      slotIn(a),
      b,
      new IncomingCall(from, c, method, kind === Kind.CallWithOne ? [value] : NONE, size),
    );
  } else if (kind === Kind.Call) {
    const [method, ...args] = value as [string, ...unknown[]];
    receiveCall(host, a, b, new IncomingCall(from, c, method, args, size));
  } else dispatchRare(host, from, kind, a, b, c, value);
}

function receiveCall(host: Host, slot: number, generation: number, call: IncomingCall): void {
  const cell = cellAt(host, slot, generation) ?? standInAt(host, slot, generation);
  if (host.tracing !== undefined) call.context = host.tracing.contextFrom(call.from);
  if (cell) cell.receiveCall(call);
  else host.signal(call.from, Kind.Gone, 0, 0, call.id);
}

function begin(
  cell: Cell | undefined,
  from: number,
  kind: Kind.Spawn | Kind.Rerun | Kind.GiveUp,
  ticket: number,
  value: unknown,
  holds: OpenSource[] | undefined,
): void {
  if (kind === Kind.Spawn) cell?.beBorn(from, ticket, value as Birth, holds);
  else if (!cell?.resume(kind, value, holds)) for (const hold of holds ?? []) hold.end();
}

/** Whoever waits for the frame is told. Any other frame that cannot be read is a fault of the runtime's own. */
export function dispatchDamaged(
  host: Host,
  from: number,
  kind: Kind,
  a: number,
  b: number,
  c: number,
  cause: unknown,
): void {
  const error = unreadable(cause);
  if (kind === Kind.Event) mailboxAt(host, a, b)?.pushUnreadable(c, error);
  else if (kind === Kind.Fault) mailboxAt(host, a, b)?.pushFault(error);
  else if (kind === Kind.Reply || kind === Kind.Reject) host.calls.reject(c, error);
  else if (kind === Kind.Call || kind === Kind.CallWithOne || kind === Kind.Offload)
    host.post(from, Kind.Reject, 0, 0, c, error);
  else throw error;
}

function dispatchRare(host: Host, from: number, kind: Kind, a: number, b: number, c: number, value: unknown): unknown {
  const standIn = isOrder(kind) ? standInAt(host, a, b) : undefined;
  if (standIn) return standIn.receiveOrder(from, kind, c, value);
  switch (kind) {
    case Kind.Open:
      return mailboxAt(host, a, b)?.openSource(from, c & ~QUIET, (c & QUIET) !== 0);
    case Kind.End:
      return mailboxAt(host, a, b)?.endSource(c & ~QUIET, from, (c & QUIET) !== 0);
    case Kind.Fault:
      return mailboxAt(host, a, b)?.pushFault(value);
    case Kind.Kept:
      return mailboxAt(host, a, b)?.countKept(c);
    case Kind.Seal:
      return mailboxAt(host, a, b)?.review();
    case Kind.Recounted:
      return host.pump.soon(() => host.afterInput(() => mailboxAt(host, a, b)?.onRecounted()));
    case Kind.WantRoom: {
      const mailbox = mailboxAt(host, a, b);
      return mailbox ? mailbox.wantRoom(from, c) : host.signal(from, Kind.Nudge, a, b, 0);
    }
    case Kind.Nudge:
      return host.outflows.get(a)?.nudge();

    case Kind.Context:
      return host.tracing?.onContext(from, value as string);
    case Kind.Method:
      return host.wireTo(from).methods.learn(c, value as string);
    case Kind.Reject:
      return host.calls.reject(c, value);
    case Kind.Gone:
      return host.calls.gone(c, value as Exit | undefined);
    case Kind.Cancel:
      return a === 0 ? host.scheduler?.receive(from, kind, a, b, c, value) : cellAt(host, a, b)?.calls?.cancel(from, c);

    case Kind.Held:
      return host.arrivingHolds.add(from, a, b, c);
    case Kind.Spawn:
    case Kind.Rerun:
    case Kind.GiveUp:
      return begin(cellAt(host, a, b), from, kind, c, value, host.arrivingHolds.take(from));
    case Kind.Recycle:
      return cellAt(host, a, b)?.recycle();
    case Kind.Named:
      return cellAt(host, a, b)?.onNamed(c === 1, value);
    case Kind.Watch:
    case Kind.WatchReady: {
      const cell = cellAt(host, a, b);
      const inquiry: Inquiry = { watcher: from, deadThread: undefined };
      if (cell === undefined) return host.post(MAIN, Kind.Inquire, a, b, c, inquiry);
      return addWatcher(cell, { thread: from, ticket: c, wantsReady: kind === Kind.WatchReady });
    }
    case Kind.Drain:
      return cellAt(host, a, b)?.ordered().follow();
    case Kind.Finish:
      return cellAt(host, a, b)?.ordered().finish();
    case Kind.Stop:
      return cellAt(host, a, b)
        ?.ordered()
        .stop(c < 0 ? Infinity : c);
    case Kind.Kill:
      return cellAt(host, a, b)
        ?.ordered()
        .kill(c === 1);

    case Kind.Ready:
      return watchAt(host, a, b, c)?.onReady();
    case Kind.Exit:
      return watchAt(host, a, b, c)?.onExit(value as Obituary | undefined);
    case Kind.Stopped:
      return watchAt(host, a, b, c)?.onExit(PLAIN_STOP);
    case Kind.LateExit:
      return host.postAfterInput(host.id, Kind.Exit, a, b, c, value);
    case Kind.Moved:
      return watchAt(host, a, b, c)?.onMoved(value);
    case Kind.Down:
      return watchAt(host, a, b, c)?.extras.ward?.onDown(value as Downfall);
    case Kind.Drained: {
      const child = watchAt(host, a, b, c);
      child?.extras.remoteParent?.onDrained(value as boolean);
      return child?.parent?.drain?.onAnswer(child, value as boolean);
    }
    default:
      return host.scheduler?.receive(from, kind, a, b, c, value);
  }
}
