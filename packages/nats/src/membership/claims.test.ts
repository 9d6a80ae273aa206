import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Claims } from './claims.js';

const seed = Number(process.env.SEED ?? 20_260);
const KEY = 'name.x';

/** Nodes around one key. Each request and each answer waits for `turn`, which lets a test choose their order. */
function setUp(count, turn = async () => {}) {
  const store = { entry: undefined, revision: 0 };
  const remotely =
    (task) =>
    async (...args) => {
      await turn();
      const result = task(...args);
      await turn();
      return result;
    };
  const bucket = {
    read: remotely(() => store.entry),
    swap: remotely((_key, revision, owner) => {
      if (revision !== (store.entry?.revision ?? 0)) return undefined;
      store.entry = { owner, revision: ++store.revision };
      return store.revision;
    }),
    remove: remotely((_key, revision) => {
      if (store.entry?.revision <= revision) store.entry = undefined;
    }),
  };
  const isHeldBy = remotely((id) => nodes.some((node) => node.id === id && node.wants && !node.isAway));
  const nodes = Array.from({ length: count }, (_, index) => {
    const id = `${index}`.repeat(16);
    const node = { id, claims: new Claims(bucket, id, 60_000, () => {}), wants: false, isAway: false, losses: 0 };
    node.claim = async () => {
      node.wants = true;
      node.wants = await node.claims.claim(KEY, { what: 'claim', isHeldBy, onLost: () => node.losses++ });
      return node.wants;
    };
    node.release = () => {
      node.wants = false;
      return node.claims.release(KEY);
    };
    return node;
  });
  return { store, nodes };
}

test(`no two nodes have a key at once, in whatever order requests and answers arrive (seed ${seed})`, async () => {
  const property = fc.asyncProperty(fc.scheduler(), fc.integer({ min: 2, max: 4 }), async (scheduler, count) => {
    const turn = () => scheduler.schedule(Promise.resolve());
    const { store, nodes } = setUp(count, turn);
    const owners = [];
    let owning = 0;
    const compete = async (node) => {
      let released = null;
      for (let round = 0; round < 3; round++) {
        if (!(await node.claim())) continue;
        owners.push(++owning);
        await turn();
        owning--;
        released = node.release();
      }
      await released;
    };
    await scheduler.waitFor(Promise.all(nodes.map(compete)));
    expect(new Set(owners)).toEqual(new Set([1]));
    expect(store.entry).toBeUndefined();
  });
  await fc.assert(property, { seed, numRuns: 200 });
});

test('a node that was away learns of its loss once, and its release spares the new owner', async () => {
  const { store, nodes } = setUp(2);
  const [old, successor] = nodes;
  await old.claim();
  expect(await successor.claim()).toBe(false);
  old.isAway = true;
  expect(await successor.claim()).toBe(true);
  old.isAway = false;
  await Promise.all([old.claims.reviewAll(), old.claims.review(KEY)]);
  await old.release();
  expect([old.losses, store.entry.owner]).toEqual([1, successor.id]);
});

test('an entry that has vanished, or that names no node, is written again', async () => {
  const { store, nodes } = setUp(1);
  const [node] = nodes;
  await node.claim();
  for (const entry of [undefined, { owner: 'scribble', revision: 9 }]) {
    store.entry = entry;
    expect(await node.claims.ownerOf(KEY, 'look')).toBeUndefined();
    await node.claims.reviewAll();
    expect([node.losses, store.entry.owner]).toEqual([0, node.id]);
  }
});
