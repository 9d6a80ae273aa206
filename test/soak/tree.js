import { defineIsolate } from 'skerry';
import { Books, Fate } from './books.js';
import { lengthOf, Outlet, positionOf } from './outlet.js';
import { hash } from './random.js';

/** Ten trunks, each with seven branches of six leaves. */
const TRUNKS = 10;
const CHILDREN = [7, 6, 0];
export const ISOLATES = TRUNKS * (1 + CHILDREN[0] * (1 + CHILDREN[1]));

export const POISON = 'a poisoned event';
const POISON_EVERY = 20_000;
const LEAF_POLICIES = ['restart', 'restart', 'restart', 'resume', 'stop', 'escalate'];
const restart = { max: Infinity, minDelay: 1, maxDelay: 8 };

export const countAll = async (books, outlets) => {
  const counts = await Promise.all(outlets.map(({ ref }) => books.countCall(ref.call.count()).catch(() => 0)));
  return counts.reduce((sum, count) => sum + count, 0);
};

/** Passes each event on as a new one: down to a child, and from a leaf back up to its parent. */
export const node = defineIsolate(import.meta.url, 'node', (self, { pages, seed, depth, index, parent, upLane }) => {
  const books = new Books(pages);
  books.spring('setup');
  self.onStop(() => books.spring('hook'));
  const children = spawnChildren(self, { books, seed, depth, index });
  const up = parent && new Outlet(books, upLane, parent);

  const onEvent = ({ id, lane, hops, text }) => {
    books.leaveWindow();
    if (books.mark(id, Fate.Arrived) & Fate.Arrived) books.fault('duplicate', id);
    books.checkOrder(lane, positionOf(id));
    if (text.length !== lengthOf(id)) books.fault('damaged event', id);
    books.spring('handler');
    const dice = hash(seed, id);
    if (dice % POISON_EVERY === 0) throw new Error(POISON);
    if (hops > 0) (children.length > 0 ? children[dice % children.length] : up).send(hops - 1);
    books.markHandled(id);
  };
  // A child that fails for good cuts the channel that it was given.
  const onError = (error) => error.code === 'ERR_SOURCE_CUT' || books.fault('unexpected error', error);
  self.receive(onEvent, { onError });

  return {
    echo(lane, position) {
      books.leaveWindow();
      books.checkOrder(lane, position);
      books.spring('call');
      return position;
    },
    count: async () => 1 + (await countAll(books, children)),
  };
});

function spawnNode(spawner, { books, seed, depth, index, parent }, options) {
  const args = {
    pages: books.pages,
    seed,
    depth,
    index,
    parent,
    get upLane() {
      books.spring('spawn');
      return books.openLane();
    },
  };
  const ref = spawner.spawn(node, args, options);
  return new Outlet(books, books.openLane(), ref.channel, ref);
}

function spawnChildren(self, { books, seed, depth, index }) {
  const strategy = depth === 1 ? ['one-for-all', 'rest-for-one'][index] : undefined;
  const group = strategy && self.group({ strategy, restart });
  const children = [];
  const spawnAt = (place) => {
    const onFailure = depth === 0 ? 'restart' : LEAF_POLICIES[place];
    const options = group ? {} : onFailure === 'restart' ? { onFailure, restart } : { onFailure };
    const parent = depth === 1 ? self.channel : undefined;
    children[place] = spawnNode(group ?? self, { books, seed, depth: depth + 1, index: place, parent }, options);
    if (group || onFailure === 'restart' || onFailure === 'escalate') return;
    children[place].ref.exited.then(({ reason }) => {
      if (reason === 'failed' && !isStopping && !self.signal.aborted) spawnAt(place);
    });
  };
  let isStopping = false;
  self.lifecycle.subscribe((stage) => {
    isStopping ||= stage === 'stopping';
  });
  for (let place = 0; place < CHILDREN[depth]; place++) spawnAt(place);
  return children;
}

/** The trunks on the main thread never die, so their branches move from thread to thread. */
export function plantTree(system, books, seed) {
  return Array.from({ length: TRUNKS }, (_, index) => {
    const placement = ['main', 'main', 'dedicated'][index] ?? 'pool';
    return spawnNode(system, { books, seed, depth: 0, index }, { placement, onFailure: 'restart', restart });
  });
}
