import { createServer } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { defineIsolate } from 'skerry';

const define = (name, setup) => defineIsolate(import.meta.url, name, setup);

export const counter = define('counter', (self) => {
  let count = 0;
  self.receive(() => void count++);
  self.onStop(async () => {
    await delay(5);
    console.log(`counted ${count}`);
  });
  return { slowly: (value) => delay(20, value), never: () => new Promise(() => {}) };
});

/** Passes a number back and forth with its peer, so that at times the only work is between threads. */
export const player = define('player', (self) => {
  self.receive(({ left, peer }) => {
    if (left === 0) console.log('rally over');
    else if (left % 100 === 0) setTimeout(() => peer.send({ left: left - 1, peer: self.channel }), 20);
    else peer.send({ left: left - 1, peer: self.channel });
  });
});

export const server = define('server', (self) => {
  const listener = createServer((socket) => {
    socket.end('served');
    listener.close();
  });
  listener.listen(0, '127.0.0.1', () => console.log(`port ${listener.address().port}`));
  self.onStop(() => console.log('server stopped'));
});

/** Its timer would keep a plain Node process alive for good. */
export const ticker = define('ticker', () => void setInterval(() => {}, 1000));

export const waiter = define('waiter', (self) => ({
  wait: () => self.open().events.next(),
}));

export const logger = define('logger', (self) => ({
  log(ending, done) {
    for (const n of [1, 2, 3]) {
      console.log(`${ending} ${n}`);
      console.error(`${ending} ${n}`);
    }
    done.send('logged');
    if (ending === 'throw') setImmediate(() => Promise.reject(new Error('thrown')));
    else if (ending === 'exit') process.exit(3);
    else if (ending === 'spin') for (;;);
    else self.stop();
  },
  flood(count) {
    for (let n = 0; n < count; n++) console.log(`line ${n} ${'.'.repeat(100)}`);
  },
}));
