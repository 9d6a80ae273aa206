import { randomBytes } from 'node:crypto';
import { Encoder, Portable } from '../../../packages/transport/src/index.js';
import { createLog } from './log.js';
import { clientForTest } from './nodes.fixture.js';

/** Version 1 of the protocol, written out a second time, so that a test can break each of its rules. */

const OPS = `Hello Ask Answer Pinned Unpin Context ThreadDied Hold Spawn Using Event Fault Seal Call Cancel Watch WatchReady
  Stopping Outlived Drain Finish Stop Kill Drop Spawned Refused Flags Credit Reply Reject Ready Drained Exit`;
export const Op = Object.fromEntries(OPS.split(/\s+/).map((name, index) => [name, index + 1]));

export const newId = () => randomBytes(8).toString('hex');

/** Arrives as a channel or ref with this packed form. */
export class Handle extends Portable {
  constructor(packed) {
    super();
    this.packed = packed;
  }
}

export function rawFrame(op, a, b, body = Buffer.alloc(0), size = body.length) {
  const header = Buffer.alloc(13);
  header[0] = op;
  header.writeInt32LE(a, 1);
  header.writeInt32LE(b, 5);
  header.writeUInt32LE(size, 9);
  return Buffer.concat([header, body]);
}

export function frame(op, a, b = 0, value = undefined) {
  if (value === undefined) return rawFrame(op, a, b);
  const { bytes, length } = new Encoder({ pack: ({ packed }) => packed }).encode(value);
  return rawFrame(op, a, b, bytes.subarray(0, length));
}

export function packet(body, { version = 1, type = 0, from = newId(), epoch = 0, number = 0, ack = 0 } = {}) {
  const header = Buffer.alloc(32);
  header.write('SK');
  header[2] = version;
  header[3] = type;
  header.write(from, 4, 16, 'latin1');
  for (const [index, field] of [epoch, number, ack].entries()) header.writeInt32LE(field, 20 + 4 * index);
  return Buffer.concat([header, body]);
}

/** A bare client on the subjects of a test's own cluster. Make it before the nodes, so that it learns their ids. */
export async function startImpostor(server, cluster) {
  const connection = await clientForTest(server);
  const prefix = `skerry.${cluster}`;
  const id = newId();
  const ids = [];
  const received = createLog();
  const load = { busy: 1, isolates: 0, isLeaving: false };
  const card = { name: 'impostor', timeout: 1000, threads: 1, definitions: [] };
  const listen = (subject, onMessage) =>
    connection.subscribe(`${prefix}.${subject}`, { callback: (_, message) => onMessage(message) });
  listen('all', ({ data }) => {
    const from = /"is":"claimed","from":"(\w+)","key":"node\./.exec(Buffer.from(data))?.[1];
    if (from !== undefined) ids.push(from);
  });
  listen(`ping.${id}`, (message) => message.respond(JSON.stringify({ version: 1, is: 'card', from: id, card, load })));
  listen(`link.${id}`, ({ data }) => received.add(Buffer.from(data)));
  await connection.flush();
  const publish = (subject, data) => connection.publish(`${prefix}.${subject}`, data);
  return {
    id,
    /** Of the nodes, in the order in which they joined. */
    ids,
    /** The packets that were sent to it. */
    received,
    publish,
    flush: () => connection.flush(),
    leave() {
      publish('all', JSON.stringify({ version: 1, is: 'goodbye', from: id }));
      return connection.flush();
    },
    introduce: () => publish('all', JSON.stringify({ version: 1, is: 'card', from: id, card, load })),
  };
}
