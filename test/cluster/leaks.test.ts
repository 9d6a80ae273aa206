import { expect, test } from 'vitest';
import { runProgram } from '../support/program.js';
import { useServer } from './faults/nodes.fixture.js';

const server = useServer();

test('remote spawns, calls, streamed replies, mirrors and passed inboxes leave nothing behind', async () => {
  // Compiled code would grow the heap for thousands of rounds.
  const flags = ['--expose-gc', '--no-opt', '--no-maglev', '--no-sparkplug', '--no-flush-bytecode'];
  const program = new URL('faults/churn.js', import.meta.url);
  const { code, stdout, stderr } = await runProgram(program, [server.address, '300'], { flags });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  const { bytesARound, slots } = JSON.parse(stdout);
  expect(Math.max(...slots)).toBeLessThan(20);
  expect(bytesARound).toBeLessThan(600);
});
