import { SkerryError, type WaitOptions } from 'skerry/reactive';
import { codeOf, quote } from '../errors.js';
import { MOVING } from '../memory/slot.js';
import { checkWaitOptions } from '../options.js';
import type { Timer } from '../thread/clock.js';
import { currentOwner, type Owner } from '../thread/owner.js';
import type { ChannelHandle } from './channel.js';
import { REASONS, reasonFor } from './dead-letters.js';
import { Outflow, type Sender } from './outflow.js';
import { barring } from './send.js';
import type { Target } from './target.js';

/** Throws if the channel takes no more from this owner. */
function hasRoom(channel: ChannelHandle, owner: Owner): boolean {
  const barred = barring(channel, owner, MOVING);
  if (barred === 0 && owner.standing !== 'ended') return channel.host.table.hasRoom(channel.slot);
  const why = barred !== 0 ? reasonFor(barred) : owner === channel.host.root ? 'shutdown' : 'sender-ended';
  const message = `${quote(channel.name)} takes no more events, because ${REASONS[why]}; stop sending to it`;
  throw new SkerryError('ERR_CHANNEL_CLOSED', message);
}

class RoomWait implements Sender {
  private readonly outflow: Outflow;
  private readonly timer: Timer | undefined;
  private readonly signal: AbortSignal | undefined;
  private readonly onAbort = (): void => void this.rejectWait(this.signal?.reason);

  constructor(
    private readonly channel: ChannelHandle,
    private readonly owner: Owner,
    { signal, timeout }: WaitOptions,
    private readonly resolve: () => void,
    private readonly reject: (error: unknown) => void,
  ) {
    this.outflow = Outflow.of(channel);
    this.outflow.add(this);
    this.outflow.waitForRoom(this);
    this.signal = signal;
    signal?.addEventListener('abort', this.onAbort);
    if (timeout === undefined) return;
    this.timer = channel.host.clock.after(timeout, () => {
      const message = `${quote(channel.name)} had no room within ${timeout} ms; allow more time, or send less`;
      this.rejectWait(new SkerryError('ERR_TIMEOUT', message));
    });
  }

  review(): void {
    try {
      if (!hasRoom(this.channel, this.owner)) {
        this.outflow.waitForRoom(this);
        return;
      }
      this.leave();
      this.resolve();
    } catch (error) {
      this.rejectWait(error);
    }
  }

  rejectWait(error: unknown): boolean {
    this.leave();
    this.reject(error);
    return true;
  }

  leave(): void {
    this.outflow.remove(this);
    this.timer?.cancel();
    this.signal?.removeEventListener('abort', this.onAbort);
  }
}

/** A pool's members that take no more are passed over, unless all of them do. */
export function waitForRoom({ channels, chooser }: Target, options?: WaitOptions): Promise<void> {
  if (channels.length === 1) return waitForOne(channels[0], options);
  const waits: RoomWait[] = [];
  return new Promise<void>((resolve, reject) => {
    let pending = channels.length;
    let closed = 0;
    const onRoom = (): void => {
      if (--pending === 0 || chooser?.avoidsFull) resolve();
    };
    const onError = (error: unknown): void => {
      const isClosed = codeOf(error) === 'ERR_CHANNEL_CLOSED' && !options?.signal?.aborted;
      if (!isClosed || ++closed === channels.length) reject(error);
      else if (--pending === 0) resolve();
    };
    for (const channel of channels) waitForOne(channel, options, waits).then(onRoom, onError);
  }).finally(() => {
    // Or a member that stays full would gather one for every call.
    for (const wait of waits) wait.leave();
  });
}

function waitForOne(channel: ChannelHandle, options: WaitOptions = {}, waits: RoomWait[] = []): Promise<void> {
  return new Promise((resolve, reject) => {
    checkWaitOptions(options);
    options.signal?.throwIfAborted();
    const owner = currentOwner(channel.host);
    if (!hasRoom(channel, owner)) waits.push(new RoomWait(channel, owner, options, resolve, reject));
    // A loop that sends and awaits this would otherwise never let timers run, if its receiver kept up.
    else channel.host.pump.soon(resolve);
  });
}
