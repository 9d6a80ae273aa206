import { expect, test } from 'vitest';
import { rival } from '../promises/isolates/overload.js';
import { everywhere } from '../support/matrix.js';

everywhere('two isolates that wait on each other', (world) => {
  test('get a timeout that names both, and then go on', async () => {
    const left = world.system.spawn(rival, undefined, { ...world.here, name: 'left' });
    const right = world.system.spawn(rival, undefined, { ...world.there, name: 'right' });
    const gates = world.system.open();
    const first = left.call.cross(right, gates.channel, 20).catch((error) => error);
    const second = right.call.cross(left, gates.channel, Infinity);
    for (const gate of await gates.events.take(2).toArray()) gate.seal();
    const { code, message } = await first;
    expect(code).toBe('ERR_CALL_TIMEOUT');
    for (const name of ['left', 'right']) expect(message).toContain(name);
    expect([await second, await right.call.ping()]).toEqual(['pong', 'pong']);
  });
});
