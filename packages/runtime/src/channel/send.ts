import { isRemote, stageForNode } from '../cluster/departure.js';
import { explainSend, mailboxFull, quote } from '../errors.js';
import { DEFAULT_MAILBOX_LIMIT, HIGH_WATER_BYTES, MAILBOX_LIMIT_BYTES } from '../limits.js';
import { MAIN } from '../memory/directory.js';
import * as S from '../memory/slot.js';
import type { Owner } from '../thread/owner.js';
import { Kind } from '../wire/frame.js';
import type { Wire } from '../wire/network.js';
import type { ChannelHandle } from './channel.js';
import { reasonFor } from './dead-letters.js';

/** What `offer` returns unless a flag barred the event; then it returns the flags. */
export const HAS_ROOM = 0;
export const IS_FULL = -1;

const HIGH_WATER_WEIGHT = HIGH_WATER_BYTES >> S.WEIGHT_SHIFT;
const LIMIT_WEIGHT = MAILBOX_LIMIT_BYTES >> S.WEIGHT_SHIFT;

/** The flags that bar this owner from the channel now. */
export function barring(channel: ChannelHandle, owner: Owner, excused: number): number {
  const flags = channel.flags & ~excused;
  return flags === 0 ? 0 : flags & ~owner.excuses(channel, flags);
}

/** Counts one frame through a gate. Returns 0, and then the frame must be the next on `wire`; or what barred it. */
export function pass(
  channel: ChannelHandle,
  owner: Owner,
  gate: number,
  excused: number,
  to: number,
  wire: Wire,
): number {
  for (;;) {
    const flags =
      channel.host.turnstile.pass(channel.slot, channel.generation, gate, excused, to, wire.sent) & ~excused;
    if (flags === 0) return 0;
    const barred = flags & ~owner.excuses(channel, flags);
    if (barred !== 0) return barred;
    excused |= flags;
  }
}

export function send(channel: ChannelHandle, owner: Owner, event: unknown, excused: number): boolean {
  if (owner.standing !== 'ended') return offer(channel, owner, event, excused) === HAS_ROOM;
  const { host } = channel;
  host.deadLetters.report(channel, owner === host.root ? 'shutdown' : 'sender-ended', event);
  return false;
}

/** Copies an event into the channel, or makes it a dead letter. If it throws, nothing was sent. */
export function offer(channel: ChannelHandle, owner: Owner, event: unknown, excused: number): number {
  const { host, slot, generation } = channel;
  const { words } = host.table;
  // Plain reads, to refuse before copying. `pass` has the last word.
  const gate = words[slot + S.EVENTS];
  const to = words[slot + S.HOST];
  if ((gate & S.FLAGS & ~excused) !== 0 || words[slot + S.GENERATION] !== generation) {
    const barred = barring(channel, owner, excused);
    if (barred === S.MOVING) return offerOnceMoved(channel, owner, event, excused);
    if (barred !== 0) return refuse(channel, event, barred);
  }

  const highWater = words[slot + S.HIGH_WATER];
  let waiting = ((gate & ~S.FLAGS) - channel.takenSeen) >> S.COUNT_SHIFT;
  if (waiting + 1 >= highWater || waiting < 0) {
    channel.takenSeen = words[slot + S.TAKEN];
    waiting = ((gate & ~S.FLAGS) - channel.takenSeen) >> S.COUNT_SHIFT;
    if (waiting >= words[slot + S.LIMIT] && isRefused(channel, owner, waiting))
      return overflow(channel, event, `${waiting} events`);
  }

  const { tracing } = host;
  tracing?.beforeSend(to);
  const wire = host.wireTo(to);
  let weight: number;
  try {
    weight =
      (to === MAIN && isRemote(host, slot) ? stageForNode(host, wire, event) : wire.stage(event)) >> S.WEIGHT_SHIFT;
  } catch (error) {
    throw explainSend(error, 'event', quote(channel.name));
  }
  if (weight !== 0 && waiting > 0 && host.table.weight(slot) >= LIMIT_WEIGHT) {
    wire.discard();
    return overflow(channel, event, 'about 1 GiB');
  }
  const barred = pass(channel, owner, S.EVENTS, excused, to, wire);
  if (barred !== 0) {
    wire.discard();
    return barred === S.MOVING ? offerOnceMoved(channel, owner, event, excused) : refuse(channel, event, barred);
  }
  // An isolate's mailbox only queues, so it can be handed the event at once if no frame is ahead of it.
  const { loopback } = host;
  const mailbox =
    wire === loopback && !loopback.hasInput && !host.arrivals.isHolding ? host.mailboxes.get(slot) : undefined;
  if (mailbox?.onlyQueues) mailbox.push(loopback.takeStaged(), weight, tracing?.contextFrom(to));
  else wire.commit(Kind.Event, slot, generation, weight);

  host.meter?.count(owner, channel, 'events');
  // After the frame, so that a thread that dies in between leaves the channel looking lighter, never heavier.
  if (weight !== 0) Atomics.add(words, slot + S.WEIGHT_IN, weight);
  if (waiting + 1 >= highWater) return IS_FULL;
  if (words[slot + S.WEIGHT_IN] === channel.weightSeen) return HAS_ROOM;
  channel.weightSeen = words[slot + S.WEIGHT_OUT];
  return ((words[slot + S.WEIGHT_IN] - channel.weightSeen) | 0) >= HIGH_WATER_WEIGHT ? IS_FULL : HAS_ROOM;
}

/** Its thread has died. The scheduler needs a few instructions to settle it, and runs no other code meanwhile. */
function offerOnceMoved(channel: ChannelHandle, owner: Owner, event: unknown, excused: number): number {
  while (channel.flags & S.MOVING);
  return offer(channel, owner, event, excused);
}

/**
 * Only the host can drop the oldest event, and only a sender can be thrown at. If the host is too far behind for the
 * one, or the sender too far away for the other, the newest must go after all.
 */
function isRefused({ host, slot }: ChannelHandle, owner: Owner, waiting: number): boolean {
  const { words } = host.table;
  const status = words[slot + S.STATUS];
  const isLetIn = status & S.DROPS_OLDEST || (owner.isRelay && !(status & S.DROPS_NEWEST));
  return !isLetIn || waiting >= words[slot + S.LIMIT] + DEFAULT_MAILBOX_LIMIT;
}

function overflow(channel: ChannelHandle, event: unknown, held: string): number {
  const { host, slot } = channel;
  if (!(host.table.words[slot + S.STATUS] & (S.DROPS_NEWEST | S.DROPS_OLDEST))) throw mailboxFull(channel.name, held);
  host.deadLetters.report(channel, 'overflow', event);
  return IS_FULL;
}

function refuse(channel: ChannelHandle, event: unknown, barred: number): number {
  channel.host.deadLetters.report(channel, reasonFor(barred), event);
  return barred;
}
