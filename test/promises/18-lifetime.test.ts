import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { test } from 'vitest';
import { onRealThreads } from '../support/matrix.js';
import { runProgram } from '../support/program.js';

const program = fileURLToPath(new URL('programs/lifetime.js', import.meta.url));
const linesOf = (output) => output.trimEnd().split('\n');
// Shorter than the default call timeout, so that a process which lingers on that timer fails.
const limit = { timeout: 15_000, killSignal: 'SIGKILL' } as const;

// These ask when a process ends, and its threads decide that.
onRealThreads('lifetime', ({ here, there, routing }) => {
  const settings = JSON.stringify({ here, there, routing });
  const play = (scenario) => runProgram(program, [scenario, settings], limit);

  test.concurrent('a script that closes nothing ends after its hooks, with no signal handlers', async ({ expect }) => {
    const stdout = 'answer\nsignal listeners 0,0,0\ncounted 0\n';
    expect(await play('call')).toEqual({ code: 0, signal: null, stdout, stderr: '' });
  });

  test.concurrent('queued events and timers that nobody awaits are all handled', async ({ expect }) => {
    const stdout = 'rally over\ncounted 100000\n';
    expect(await play('unawaited')).toEqual({ code: 0, signal: null, stdout, stderr: '' });
  });

  test.concurrent('a socket keeps the process alive until it closes', async ({ expect }) => {
    const child = spawn(process.execPath, [program, 'socket', settings], limit);
    const closed = once(child, 'close');
    const log: string[] = [];
    for await (const line of createInterface(child.stdout)) {
      log.push(line.startsWith('port') ? await text(connect(Number(line.slice(5)), '127.0.0.1')) : line);
    }
    expect([log, await closed]).toEqual([
      ['served', 'server stopped'],
      [0, null],
    ]);
  });

  test.concurrent('a timer left by an isolate that has stopped is no work', async ({ expect }) => {
    expect(await play('leftover')).toEqual({ code: 0, signal: null, stdout: 'counted 0\n', stderr: '' });
  });

  test.concurrent('a wait that can never end rejects, naming the unsealed channels', async ({ expect }) => {
    const { code, stdout, stderr } = await play('stall');
    expect({ code, stderr, lines: linesOf(stdout) }).toEqual({
      code: 0,
      stderr: '',
      lines: [
        expect.stringMatching(/^inbox: ERR_STALLED .*"forgotten"/),
        expect.stringMatching(/^call: ERR_STALLED .*"forgotten"/),
        'still answers',
        'counted 0',
      ],
    });
  });

  test.concurrent('what an isolate logs appears in order, however it ends', async ({ expect }) => {
    const { code, stdout, stderr } = await play('logs');
    const further = { main: [], dedicated: ['exit', 'spin'] }[here.placement] ?? ['exit'];
    const lines = ['stop', 'throw', ...further].flatMap((ending) => [1, 2, 3].map((n) => `${ending} ${n}`));
    const flood = Array.from({ length: 5000 }, (_, n) => `line ${n}`);
    expect({ code, stderr: linesOf(stderr) }).toEqual({ code: 0, stderr: lines });
    expect(linesOf(stdout.replace(/ \.+/g, '')).join()).toBe([...lines, ...flood].join());
  });
});
