import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runProgram } from '../support/program.js';
import { frame, Handle, newId, Op, packet, rawFrame, startImpostor } from './faults/impostor.fixture.js';
import { echo } from './faults/isolates.js';
import { outcomeOf } from './faults/log.js';
import { newName, range, sees, startNode, useServer } from './faults/nodes.fixture.js';

const seed = Number(process.env.SEED ?? 20_260);
const numRuns = Number(process.env.RUNS ?? 1500);
const server = useServer();

/** The impostor writes to `a`, on which `b` has an isolate. */
async function setUp() {
  const cluster = newName();
  const impostor = await startImpostor(server, cluster);
  const a = await startNode(server, cluster, 'a');
  const b = await startNode(server, cluster, 'b');
  const ref = b.spawn(echo, undefined, { node: 'a' });
  await ref.ready;
  await impostor.flush();
  const [id] = impostor.ids;
  // Or the nodes would wait for its answer when they leave.
  onTestFinished(impostor.leave);
  return {
    a,
    b,
    id,
    impostor,
    toLink: (bytes) => impostor.publish(`link.${id}`, bytes),
    /** Once this has resolved, `a` has read all that the impostor sent before. */
    async expectToServe() {
      await impostor.flush();
      expect(await ref.call.echo('old')).toBe('old');
      const fresh = b.spawn(echo, 'new', { node: 'a' });
      expect(await fresh.call.tag()).toBe('new');
      await fresh.stop();
    },
  };
}

const order = (fields) => ({
  args: 1,
  definition: 'echo',
  serial: 1,
  parent: -1,
  options: { placement: 'main' },
  held: [],
  ...fields,
});
const spawn = (fields) => frame(Op.Spawn, 1, 0, order(fields));
const address = (fields) => ({
  ...{ is: 'channel', name: 'x', node: newId(), slot: 64, generation: 1 },
  ...{ isSealed: false, highWaterMark: 16, limit: 16, overflow: 0, ...fields },
});
const carrying = (packed) => packet(spawn({ args: new Handle(packed) }));
const inTurn = (...frames) => packet(Buffer.concat(frames));
const load = { busy: 0, isolates: 0, isLeaving: false };
const card = { name: 'x', timeout: 1000, threads: 1, definitions: [] };
const notice = (fields) => JSON.stringify({ version: 1, from: newId(), ...fields });

test('the frames that these tests damage are taken when they are whole', async () => {
  const { a, impostor, toLink } = await setUp();
  const frames = [spawn({ args: new Handle(address({ node: undefined })) }), frame(Op.Call, 1, 7, ['echo', 'sound'])];
  toLink(packet(Buffer.concat(frames), { from: impostor.id }));
  await impostor.received.until((packets) => packets.some((bytes) => bytes.includes('sound')));
  await sees(a, ['a', 'b', 'impostor']);
  expect(a.failures.entries).toEqual([]);
});

describe('is refused and reported, and the node goes on', () => {
  const packets = {
    'an empty message': [() => Buffer.alloc(0), 'a packet of Skerry'],
    text: [() => Buffer.from('GET / HTTP/1.1\r\n\r\n'), 'a packet of Skerry'],
    'an unknown version': [() => packet(spawn(), { version: 2 }), 'version 1, not 2'],
    'half a header': [() => packet(spawn()).subarray(0, 16), 'a whole header'],
    'an unknown type of packet': [() => packet(spawn(), { type: 9 }), 'a whole header'],
    'an oversized packet': [() => packet(Buffer.alloc(100_000)), 'at most 64 KiB'],
    'a sender with wildcards in its id': [() => packet(spawn(), { from: '>.*\r\nPUB x 0\r\n..' }), "a node's id"],
    'an acknowledgement of nothing': [() => packet(spawn(), { ack: 5 }), 'never sent'],
    "half a frame's header": [() => packet(spawn().subarray(0, 5)), 'whole header'],
    'an oversized length': [() => packet(rawFrame(Op.Event, 1, 0, undefined, 2 ** 32 - 1)), 'limit of size'],
    'op 0': [() => packet(frame(0, 1)), 'a known frame'],
    'an op past the last': [() => packet(frame(100, 1)), 'a known frame'],
    'buffers past the end of the frame': [
      () => packet(rawFrame(Op.Event | 128, 1, 0, Buffer.alloc(9, 255))),
      'buffers',
    ],
    'a value of noise': [() => packet(rawFrame(Op.Spawn, 1, 0, Buffer.from([1, 11, 12, 13, 14, 15, 16, 17]))), ''],
    'a value that is cut short': [() => packet(rawFrame(Op.Spawn, 1, 0, spawn().subarray(13, -4))), ''],
    'a spawn with no order': [() => packet(frame(Op.Spawn, 1)), ''],
    'a spawn of a number': [() => packet(spawn({ definition: 5 })), 'a spawn'],
    'a number that is in use': [() => inTurn(spawn(), spawn()), 'not in use'],
    'a call with no method': [() => inTurn(spawn(), frame(Op.Call, 1, 1, [5])), 'a call'],
    'an answer that is no ref': [() => packet(frame(Op.Answer, 1, 0, ['echo', {}])), 'a holder'],
    'a hold on a slot past the table': [() => packet(frame(Op.Hold, 1, 0, [2 ** 30, 1, 'x'])), 'address'],
    'a hold on the middle of a slot': [() => packet(frame(Op.Hold, 1, 0, [65, 1, 'x'])), 'address'],
    'an address of this node that is no slot': [(node) => carrying(address({ node, slot: -8 })), 'address'],
    'an address with a fraction': [() => carrying(address({ slot: 0.5 })), 'an address'],
    'an address with a wildcard for a node': [() => carrying(address({ node: '>' })), "a node's id"],
    'an address with no room in its mailbox': [() => carrying(address({ limit: -1 })), 'settings'],
    'an ended address with an unknown exit': [() => carrying(address({ node: undefined, obituary: {} })), 'an exit'],
    'a handle of an unknown kind': [() => carrying({ is: 'portal' }), ''],
  };
  const notices = {
    'a notice that is not JSON': ['{"version":1,', 'JSON'],
    'a notice that is null': ['null', 'version 1'],
    'a notice of an unknown version': [notice({ version: 2, is: 'beat', load }), 'version 1'],
    'a notice of an unknown kind': [notice({ is: 'coup' }), 'a known notice'],
    'a notice from a wildcard': [notice({ is: 'beat', load, from: '*' }), "a node's id"],
    'a heartbeat with no load': [notice({ is: 'beat' }), 'a load'],
    'a card with no name': [notice({ is: 'card', load, card: { ...card, name: null } }), 'a card'],
    'a claim with no key': [notice({ is: 'claimed' }), 'a key'],
    'an oversized notice': [notice({ is: 'ping', padding: 'x'.repeat(600_000) }), '512 KiB'],
  };
  const refusal = (text) => ({ code: 'ERR_BAD_FRAME', message: expect.stringContaining(text) });

  test.each(Object.keys(packets))('%s', async (name) => {
    const { a, id, toLink, expectToServe } = await setUp();
    const [make, text] = packets[name];
    toLink(make(id));
    await expectToServe();
    expect(a.failures.entries).toMatchObject([refusal(text)]);
  });

  test.each(Object.keys(notices))('%s', async (name) => {
    const { a, id, impostor, expectToServe } = await setUp();
    const [bytes, text] = notices[name];
    for (const subject of ['all', `ping.${id}`]) impostor.publish(subject, bytes);
    await expectToServe();
    expect(a.failures.entries).toMatchObject([refusal(text), refusal(text)]);
    expect(a.cluster.nodes.get()).toEqual(['a', 'b']);
  });
});

test('a flood of bad frames is not a flood of reports', async () => {
  const { a, toLink, expectToServe } = await setUp();
  for (const n of range(5000)) toLink(Buffer.from(`${n}`));
  await expectToServe();
  expect(a.failures.entries.length).toBeGreaterThan(0);
  expect(a.failures.entries.length).toBeLessThanOrEqual(100);
});

test('a bad frame from a node ends the calls that wait for it', async () => {
  const { a, impostor, toLink } = await setUp();
  impostor.introduce();
  await sees(a, ['a', 'b', 'impostor']);
  const call = outcomeOf(a.spawn(echo, undefined, { node: 'impostor' }).call.tag());
  await impostor.received.reach(1);
  toLink(packet(frame(Op.Credit, 1, 0, 'plenty'), { from: impostor.id }));
  expect(await call).toBe('ERR_ISOLATE_EXITED < ERR_NODE_LOST');
  await a.failures.until((errors) => errors.some(({ code }) => code === 'ERR_BAD_FRAME'));
});

test('a module that a frame names is never imported', async () => {
  const { impostor, toLink, expectToServe } = await setUp();
  const folder = mkdtempSync(join(tmpdir(), 'skerry-mark-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const mark = join(folder, 'mark');
  const module = `${new URL('faults/marker.js', import.meta.url)}?mark=${encodeURIComponent(mark)}`;
  const composed = (name) =>
    new Handle({ is: 'composed', original: address({ node: undefined }), tasks: [{ module, name }] });
  const refused = [{ definition: module }, { definition: 'marker', module }, { args: composed('markerTask') }];
  // These name something that is registered, which is what runs.
  const taken = [{ module }, { args: composed('double') }];
  const frames = [...refused, ...taken].flatMap((fields, id) => [
    frame(Op.Spawn, id, 0, order({ options: {}, ...fields })),
    frame(Op.Call, id, 1, ['echo', `ran ${id}`]),
  ]);
  toLink(packet(Buffer.concat(frames), { from: impostor.id }));
  const answers = () => Buffer.concat(impostor.received.entries).toString('latin1');
  await impostor.received.until(() => answers().includes('ran 3') && answers().includes('ran 4'));
  expect(answers().match(/ran \d/g)).toHaveLength(taken.length);
  expect(answers().match(/has not registered/g).length).toBeGreaterThanOrEqual(refused.length);
  await expectToServe();
  expect(existsSync(mark)).toBe(false);

  await runProgram('-e', [`import(${JSON.stringify(module)})`]);
  expect(existsSync(mark)).toBe(true);
});

describe(`random damage (seed ${seed})`, () => {
  const small = fc.oneof(fc.nat(3), fc.integer());
  const json = fc.jsonValue({ maxDepth: 2 });
  const changed = (sound) =>
    fc
      .dictionary(fc.constantFrom(...Object.keys(sound)), json, { maxKeys: 2 })
      .map((edits) => ({ ...sound, ...edits }));
  const place = changed(address({ node: '0123456789abcdef' }));
  const handle = fc
    .oneof(
      place,
      place.chain((ref) => changed({ is: 'pool', name: 'p', members: [ref], routing: 'random' })),
      place.chain((ref) => changed({ is: 'family', name: 'f', shards: [ref] })),
    )
    .map((packed) => new Handle(packed));
  const value = fc.oneof(fc.constant(undefined), json, handle, changed(order()), fc.tuple(fc.constant('echo'), handle));
  const anyFrame = fc.tuple(fc.nat(Op.Exit + 2), small, small, value).map((parts) => frame(...parts));
  // The first two give the rest a lease and a stand-in to work on.
  const stream = (id) =>
    fc
      .array(anyFrame, { minLength: 1, maxLength: 4 })
      .map((frames) => Buffer.concat([spawn({ args: new Handle(address({ node: id })) }), ...frames]));
  const flipped = (bytes) =>
    fc.array(fc.tuple(fc.noBias(fc.nat(bytes.length - 1)), fc.nat(7)), { maxLength: 2 }).map((flips) => {
      for (const [at, bit] of flips) bytes[at] ^= 1 << bit;
      return bytes;
    });

  test('to packets leaves the node serving, and leaves no isolate behind', async () => {
    const { a, toLink, expectToServe } = await setUp();
    const from = '00000000000000aa';
    const packets = fc.sample(stream(from).chain(flipped), { seed, numRuns });
    for (const [index, bytes] of packets.entries()) {
      const id = index.toString(16).padStart(16, 'f');
      const body = Buffer.from(bytes.toString('latin1').replaceAll(from, id), 'latin1');
      toLink(packet(body, { from: id }));
      if (index % 100 === 99) await expectToServe();
    }
    await expectToServe();
    expect(a.failures.entries.map((error) => error?.code)).toContain('ERR_BAD_FRAME');
    await expect.poll(async () => (await a.system.inspect()).isolates.length, { timeout: 20_000 }).toBe(1);
  });

  test('to notices leaves the node serving', async () => {
    const { a, b, impostor, expectToServe } = await setUp();
    const kind = fc.constantFrom('beat', 'card', 'ping', 'claimed', 'goodbye');
    const notices = fc
      .record({
        is: kind,
        card: changed(card),
        load: changed(load),
        key: json,
        from: fc.stringMatching(/^0{14}[0-9a-f]{2}$/),
      })
      .chain((fields) => changed({ version: 1, ...fields }))
      .filter((fields) => !['a', 'b'].includes(fields.card?.name));
    for (const fields of fc.sample(notices, { seed, numRuns })) impostor.publish('all', JSON.stringify(fields));
    await expectToServe();
    expect(await b.spawn(echo, 'placed', { node: 'least-loaded' }).call.tag()).toBe('placed');
    expect(new Set(a.failures.entries.map(({ code }) => code))).toEqual(new Set(['ERR_BAD_FRAME']));
  });
});
