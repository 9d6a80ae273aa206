import { workerData } from 'node:worker_threads';
import { numberedPacket, packetOf } from './frames.fixture.js';
import { Link } from './link.js';

const { end, role, count, gate } = workerData;

const link = new Link(end, () => {
  do {
    for (let frame = link.read(); frame; frame = link.read()) link.forward(frame.kind + 1, frame);
  } while (!link.sleep());
});

function writeNumbered(total: number) {
  for (let n = 0; n < total; n++) {
    link.write(1, n, ~n, 0, numberedPacket(n));
    Atomics.store(gate, 0, n + 1);
  }
}

const roles = {
  echo: () => end.port.ref(),
  flood: () => writeNumbered(count),
  exit() {
    writeNumbered(count);
    process.exit(1);
  },
  block() {
    writeNumbered(count);
    Atomics.notify(gate, 0);
    Atomics.wait(gate, 1, 0);
  },
  exhaust() {
    writeNumbered(count);
    for (const hoard = []; ; ) hoard.push(new Array(10_000).fill(0.5));
  },
  // This thread's stack is far larger than the reader's, so the reader cannot rebuild what it can post.
  nest() {
    let nested = [];
    for (let depth = 0; depth < 20_000; depth++) nested = [nested];
    for (const length of [8, 9000, 5 << 20]) link.write(1, 0, 0, 0, packetOf(0, length, [nested]));
    link.write(1, 0, 0, 0, packetOf(0, 8, ['fine']));
    Atomics.store(gate, 0, 4);
    Atomics.notify(gate, 0);
  },
};

roles[role]();
