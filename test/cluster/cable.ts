import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** Stands between one client and a server on loopback, so that a test can cut that one connection. */
export async function createCable(serverPort) {
  const sockets = new Set();
  let isCut = false;
  const server = createServer((near) => {
    if (isCut) return void near.destroy();
    const far = connect(serverPort, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.setNoDelay().pipe(to);
      from.on('error', () => {});
      from.on('close', () => {
        sockets.delete(from);
        to.destroy();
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
    heal() {
      isCut = false;
    },
    async remove() {
      cut();
      await once(server.close(), 'close');
    },
  };
}
