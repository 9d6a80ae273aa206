import { Feed } from './feed.js';

/** Subscribes, and logs events as they are, errors as `!message` (or `!code`) and the end as `end`. */
export function record(stream, options = {}) {
  const log = [];
  const subscription = stream.subscribe((event) => log.push(event), {
    onError: (error) => log.push(`!${error.code ?? error.message}`),
    onEnd: () => log.push('end'),
    ...options,
  });
  return { log, subscription };
}

/** Resolves once every microtask has run. */
export function settled() {
  return new Promise((resolve) => setImmediate(resolve));
}

export function fail(message) {
  throw new Error(message);
}

/** A feed that logs each state it reports. */
export function watchedFeed() {
  const demands = [];
  const feed = new Feed({
    onDemand: (isLeaving) => demands.push(isLeaving ? 'left' : !feed.isWired ? 'away' : feed.isHeld ? 'held' : 'ready'),
  });
  return { feed, demands };
}

/** A feed with a mailbox behind it, drained as the runtime does: later, and only while it is wired and not held. */
export function mailbox(events) {
  const queue = [...events];
  const drain = () => {
    while (feed.isWired && !feed.isHeld) {
      if (queue.length === 0) feed.finish();
      else feed.push(queue.shift());
    }
  };
  const feed = new Feed({ onDemand: () => queueMicrotask(drain) });
  return { feed, queue };
}

/** Counts up from 0, and logs each pull and its `finally`. */
export function* counter(log, limit = Number.POSITIVE_INFINITY) {
  try {
    for (let n = 0; n < limit; n++) {
      log.push(`pull ${n}`);
      yield n;
    }
  } finally {
    log.push('finally');
  }
}
