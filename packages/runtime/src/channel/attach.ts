import { checkAbortSignal, invalidArgument, isSignal, isStream } from '#reactive';
import { checkKeys } from '../options.js';
import { currentOwner, type Owner } from '../thread/owner.js';
import type { Attachment, Route } from './attachment.js';
import type { ChannelHandle, Projection } from './channel.js';
import { reasonFor } from './dead-letters.js';
import { OpenSource } from './open-source.js';
import { Outflow } from './outflow.js';
import { AsyncIterableAttachment, IterableAttachment, PromiseAttachment } from './pulled-attachment.js';
import { ReactiveAttachment } from './reactive-attachment.js';
import { QUIET } from './sources.js';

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

function isAttached(channel: ChannelHandle, owner: Owner, project: Projection | undefined, source: unknown): boolean {
  const twins = channel.host.outflows.get(channel.slot)?.attachmentsOf(source) ?? [];
  return twins.some((twin) => twin.isRoute(channel, owner, project));
}

export function attach(
  channel: ChannelHandle,
  project: Projection | undefined,
  source: unknown,
  options: { signal?: AbortSignal } | undefined,
): void {
  const Made = makerFor(source);
  if (options !== undefined) checkKeys('the options of attach', options, ['signal']);
  const signal = options?.signal;
  if (signal !== undefined) checkAbortSignal('the signal option', signal);
  const { host } = channel;
  const owner = currentOwner(host);
  if (signal?.aborted || (isStream(source) && source.isEnded) || isAttached(channel, owner, project, source)) return;
  if (owner.standing === 'ended') {
    host.deadLetters.count(channel, owner === host.root ? 'shutdown' : 'sender-ended', 1);
    return;
  }

  const opened = OpenSource.open(channel, owner, owner.isKept(channel) ? QUIET : 0);
  if (typeof opened === 'number') host.deadLetters.count(channel, reasonFor(opened), 1);
  else new Made({ channel, owner, project, signal, opened, outflow: Outflow.of(channel) }, source as never).begin();
}
