import { context } from './context.js';
import { markLink } from './mark.js';
import { type Cell, type Consumer, FRESH, IN_DOUBT, Link, type Watcher, type WireHook } from './nodes.js';

/** Where a walk goes on after a branch. No user code runs during a walk, so one array serves them all. */
const branches: Link[] = [];

/** The caller sets `context.consumer`, holds a batch open, and calls `endRun` whatever happens. */
export function startRun(consumer: Consumer): void {
  consumer.cursor = undefined;
  consumer.runId = ++context.serial;
}

/** Drops the sources that the run did not read. */
export function endRun(consumer: Consumer): void {
  const last = consumer.cursor;
  const unread = last === undefined ? consumer.firstSource : last.nextSource;
  if (unread === undefined) return;
  if (last === undefined) consumer.firstSource = undefined;
  else last.nextSource = undefined;
  if (consumer.isWired === true) unwire(unread);
}

export function dropSources(consumer: Consumer): void {
  consumer.cursor = undefined;
  endRun(consumer);
}

/**
 * Records a read. Most runs read what the last one did, in the same order, and then this allocates nothing.
 * A repeated read keeps the first version, so a run that overwrites what it has read is run again.
 * Returns true if wire hooks ran, which may have written to the source or above it.
 */
export function track(source: Cell, consumer: Consumer): boolean {
  const runId = consumer.runId;
  if (source.lastReadIn === runId) return false;
  source.lastReadIn = runId;
  const last = consumer.cursor;
  const expected = last === undefined ? consumer.firstSource : last.nextSource;
  if (expected === undefined || expected.source !== source) return insert(source, consumer, expected);
  expected.version = source.version;
  consumer.cursor = expected;
  return false;
}

function insert(source: Cell, consumer: Consumer, next: Link | undefined): boolean {
  const link = new Link(source, consumer, next);
  if (consumer.cursor === undefined) consumer.firstSource = link;
  else consumer.cursor.nextSource = link;
  consumer.cursor = link;
  if (consumer.isWired === false) return false;
  const hooks = wire(link, next);
  if (source.state !== FRESH) markLink(link);
  return hooks !== undefined && runHooks(hooks);
}

/** The caller holds a batch open, and queues or runs the watcher: it has heard of no write while unwired. */
export function wireWatcher(watcher: Watcher): void {
  if (watcher.isWired === true) return;
  watcher.isWired = true;
  const hooks = wire(watcher.firstSource, undefined);
  if (hooks !== undefined) runHooks(hooks);
}

/** Keeps the links, so that it can tell later whether it has missed anything. The caller holds a batch open. */
export function unwireWatcher(watcher: Watcher): void {
  if (watcher.isWired === false) return;
  watcher.isWired = false;
  watcher.isQueued = false;
  unwire(watcher.firstSource);
}

function runHooks(hooks: WireHook[]): true {
  for (const hook of hooks) hook.onWired();
  return true;
}

/** Wires one consumer's links from `first` up to `end`, and all above them that was unwired. */
function wire(first: Link | undefined, end: Link | undefined): WireHook[] | undefined {
  let hooks: WireHook[] | undefined;
  let link = first;
  while (link !== undefined) {
    const source = link.source;
    const last = source.lastConsumer;
    let next = link.nextSource === end ? undefined : link.nextSource;
    link.previousConsumer = last;
    source.lastConsumer = link;
    if (last !== undefined) {
      last.nextConsumer = link;
    } else {
      source.firstConsumer = link;
      if (source.state === IN_DOUBT && source.checkedAt === context.clock) source.state = FRESH;
      if (source.traits?.hook !== undefined) {
        hooks ??= [];
        hooks.push(source.traits.hook);
      }
      if (source.firstSource !== undefined) {
        if (next !== undefined) branches.push(next);
        next = source.firstSource;
      }
    }
    link = next ?? branches.pop();
  }
  return hooks;
}

/** Unwires one consumer's links from `first` on, and all above them that nothing else observes. */
function unwire(first: Link | undefined): void {
  let link = first;
  while (link !== undefined) {
    const { source, previousConsumer, nextConsumer } = link;
    let next = link.nextSource;
    if (previousConsumer === undefined) source.firstConsumer = nextConsumer;
    else previousConsumer.nextConsumer = nextConsumer;
    if (nextConsumer === undefined) source.lastConsumer = previousConsumer;
    else nextConsumer.previousConsumer = previousConsumer;
    link.previousConsumer = undefined;
    link.nextConsumer = undefined;
    if (source.firstConsumer === undefined) {
      if (source.state === FRESH && source.formula !== undefined) {
        source.state = IN_DOUBT;
        source.checkedAt = context.clock;
      }
      source.traits?.hook?.onUnwired();
      if (source.firstSource !== undefined) {
        if (next !== undefined) branches.push(next);
        next = source.firstSource;
      }
    }
    link = next ?? branches.pop();
  }
}
