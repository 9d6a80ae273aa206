import { checkAbortSignal, invalidArgument, isSignal, isStream } from '#reactive';
import { checkKeys } from '../options.js';
import { currentOwner, type Owner } from '../thread/owner.js';
import type { Attachment, Route } from './attachment.js';
import { reasonFor } from './dead-letters.js';
import { Lanes } from './lanes.js';
import { AsyncIterableAttachment, IterableAttachment, PromiseAttachment } from './pulled-attachment.js';
import { ReactiveAttachment } from './reactive-attachment.js';
import type { Target } from './target.js';

type Maker = new (route: Route, source: never) => Attachment;

function makerFor(source: unknown): Maker {
  if (isStream(source) || isSignal(source)) return ReactiveAttachment;
  if (typeof source === 'object' && source !== null) {
    if (Symbol.asyncIterator in source) return AsyncIterableAttachment;
    if (Symbol.iterator in source) return IterableAttachment;
    if ('then' in source && typeof source.then === 'function') return PromiseAttachment;
  }
  if (typeof source === 'string') return IterableAttachment;
  throw invalidArgument('a source', 'a stream, signal, iterable or promise (use send() for one event)', source);
}

function isAttached(target: Target, owner: Owner, source: unknown): boolean {
  const twins = owner.host.outflows.get(target.channels[0].slot)?.attachmentsOf(source) ?? [];
  return twins.some((twin) => twin.isRoute(target, owner));
}

export function attach(target: Target, source: unknown, options: { signal?: AbortSignal } | undefined): void {
  const Made = makerFor(source);
  if (options !== undefined) checkKeys('the options of attach', options, ['signal']);
  const signal = options?.signal;
  if (signal !== undefined) checkAbortSignal('the signal option', signal);
  const [channel] = target.channels;
  const { host } = channel;
  const owner = currentOwner(host);
  if (signal?.aborted || (isStream(source) && source.isEnded) || isAttached(target, owner, source)) return;
  if (owner.standing === 'ended') {
    host.deadLetters.count(channel, owner === host.root ? 'shutdown' : 'sender-ended', 1);
    return;
  }
  const lanes = Lanes.open(target, owner);
  if (typeof lanes === 'number') host.deadLetters.count(channel, reasonFor(lanes), 1);
  else new Made({ lanes, owner, signal }, source as never).begin();
}
