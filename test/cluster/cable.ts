import { EventEmitter, once } from 'node:events';
import { connect, createServer } from 'node:net';
import { Transform } from 'node:stream';

/** Passes on what a server says, but for the messages that `drops(subject, payload)` picks. */
function createSieve(drops) {
  let rest = Buffer.alloc(0);
  return new Transform({
    transform(chunk, _encoding, done) {
      rest = Buffer.concat([rest, chunk]);
      const kept = [];
      for (let lineEnd = rest.indexOf('\r\n'); lineEnd >= 0; lineEnd = rest.indexOf('\r\n')) {
        const words = rest.toString('latin1', 0, lineEnd).split(' ');
        const isMessage = words[0] === 'MSG' || words[0] === 'HMSG';
        const end = lineEnd + 2 + (isMessage ? Number(words.at(-1)) + 2 : 0);
        if (end > rest.length) break;
        if (!isMessage || !drops(words[1], rest.subarray(lineEnd + 2, end - 2))) kept.push(rest.subarray(0, end));
        rest = rest.subarray(end);
      }
      done(null, Buffer.concat(kept));
    },
  });
}

/**
 * Stands between one client and a server on loopback, so that a test can cut that one connection.
 * With `drops(subject, payload)`, it leaves out chosen messages on their way to the client.
 */
export async function createCable(serverPort, { drops } = {}) {
  const sockets = new Set();
  const events = new EventEmitter();
  let abandoned = new Set();
  let isCut = false;
  /** While it is silent: what it will do once it is healed. */
  let withheld = null;
  const carry = (from, step) => {
    if (abandoned.has(from)) return;
    if (withheld === null) return step();
    withheld.push(step);
    events.emit('withheld');
  };
  const server = createServer((near) => {
    if (isCut) {
      near.destroy();
      events.emit('refused');
      return;
    }
    events.emit('dialled');
    const far = connect(serverPort, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from.setNoDelay());
      const source = drops && from === far ? from.pipe(createSieve(drops)) : from;
      source.on('data', (bytes) => carry(from, () => to.write(bytes)));
      from.on('error', () => {});
      from.on('close', () => {
        sockets.delete(from);
        carry(from, () => to.destroy());
      });
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const cut = () => {
    isCut = true;
    for (const socket of sockets) socket.destroy();
  };
  return {
    address: `127.0.0.1:${server.address().port}`,
    /** What was on its way is lost. */
    cut,
    /** No socket closes and nothing gets through, as when a route is down. What was sent arrives after `heal`. */
    silence() {
      withheld ??= [];
    },
    /** The present connection carries nothing ever again, and neither end is told. A new one works. */
    abandon() {
      abandoned = new Set(sockets);
    },
    /** `dialled`: the client connected. `refused`: it tried to connect while it was cut. `withheld`: something was sent while it was silent. */
    next: (event) => once(events, event),
    heal() {
      const steps = withheld ?? [];
      isCut = false;
      withheld = null;
      for (const step of steps) step();
    },
    async remove() {
      cut();
      await once(server.close(), 'close');
    },
  };
}
