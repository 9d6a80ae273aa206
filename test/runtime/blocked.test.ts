import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { createSystem } from 'skerry';
import { expect, test } from 'vitest';
import { blocking } from './isolates/blocking.js';

const newGate = () => new Int32Array(new SharedArrayBuffer(4));

function open(gate) {
  Atomics.store(gate, 0, 1);
  Atomics.notify(gate, 0);
}

function watched(onTestFinished, options) {
  const system = createSystem({ threads: 1, ...options });
  const reports = [];
  system.failures.subscribe((report) => reports.push(report));
  system.deadLetters.subscribe(() => {});
  onTestFinished(() => system.shutdown({ timeout: 0 }));
  return { system, reports, spawn: (name, more) => system.spawn(blocking, undefined, { name, ...more }) };
}

test.each([0, -1, '5'])('a blockedTimeout of %j is refused', (blockedTimeout) => {
  expect(() => createSystem({ blockedTimeout })).toThrow(/blockedTimeout/);
});

// These four wait out the real deadline, and the others run meanwhile.
test.concurrent.for([
  ['stopAndSpin', 'pool', ['ERR_STOP_TIMEOUT']],
  ['stopAndSpin', 'dedicated', ['ERR_STOP_TIMEOUT']],
  ['failIntoHook', 'pool', ['broken', 'ERR_STOP_TIMEOUT']],
])(
  '%s on a %s thread is killed at the deadline',
  { timeout: 20_000 },
  async ([way, placement, errors], { onTestFinished }) => {
    const { reports, spawn } = watched(onTestFinished, { blockedTimeout: Infinity });
    const ref = spawn('culprit', { placement });
    ref.call[way](newGate()).catch(() => {});
    expect(await ref.exited).toEqual({ reason: 'killed' });
    expect(reports.map(({ error }) => error.code ?? error.message)).toEqual(errors);
  },
);

test.concurrent('a hook that blocks does not keep an isolate from restarting', { timeout: 20_000 }, async ({
  onTestFinished,
}) => {
  const { system, spawn } = watched(onTestFinished, { blockedTimeout: Infinity });
  const ref = spawn('culprit', { onFailure: 'restart' });
  await ref.call.failIntoHook(newGate());
  await system.failures.filter(({ error }) => error.code === 'ERR_THREAD_DIED').next();
  expect(await ref.call.ping()).toBe('pong');
});

test.concurrent('each blockage is reported once, and an isolate is blamed only if that is sure', async ({
  onTestFinished,
}) => {
  const { system, reports, spawn } = watched(onTestFinished, { blockedTimeout: 200 });
  const [neighbour, culprit] = [spawn('neighbour'), spawn('culprit')];
  await Promise.all([neighbour.ready, culprit.ready]);
  reports.length = 0;
  for (const way of ['event', 'method', 'native', 'timer', 'immediate', 'awaited']) {
    const gate = newGate();
    const call = culprit.call[way](gate, neighbour);
    await system.failures.next();
    open(gate);
    await call;
    await neighbour.call.ping();
  }
  expect(reports.map(({ isolate, error }) => [isolate, error.code, error.candidates.toSorted()])).toEqual([
    ...Array(5).fill(['culprit', 'ERR_THREAD_BLOCKED', ['culprit']]),
    ['thread 1', 'ERR_THREAD_BLOCKED', ['culprit', 'neighbour']],
  ]);
});

test.concurrent('a busy thread, a dedicated one, a blocked main thread and a known blockage bring no report', async ({
  onTestFinished,
}) => {
  const { system, reports, spawn } = watched(onTestFinished, { threads: 3, blockedTimeout: 300 });
  const [busy, first, second] = ['busy', 'first', 'second'].map((name, placement) => spawn(name, { placement }));
  const alone = spawn('alone', { placement: 'dedicated' });
  await Promise.all([busy, first, second, alone].map((ref) => ref.ready));
  reports.length = 0;
  const gate = newGate();
  await busy.call.busy(gate);
  const calls = [alone.call.native(gate), first.call.native(gate)];
  await system.failures.next();
  Atomics.wait(gate, 0, 0, 500);
  calls.push(second.call.native(gate));
  await system.failures.next();
  open(gate);
  await Promise.all(calls);
  expect(reports.map(({ isolate }) => isolate)).toEqual(['first', 'second']);
});

test.concurrent.for([
  [['--max-old-space-size=48'], ''],
  [[], '--max_old_space_size=48'],
  [[], ''],
])('a heap flag in %j or %j is said to override resourceLimits', async ([flags, NODE_OPTIONS]) => {
  // With a large young generation, Node 24 and 26 can overshoot the limit so far that the whole process ends.
  const program = `
    import { run } from 'skerry';
    import { blocking } from './isolates/blocking.js';
    await run(async (system) => {
      const options = { placement: 'dedicated', resourceLimits: { maxOldGenerationSizeMb: 32, maxYoungGenerationSizeMb: 4 } };
      await system.spawn(blocking, undefined, options).call.hoard().catch((error) => console.log(error.cause.message));
    });`;
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    [...flags, '--input-type=module', '-e', program],
    {
      cwd: import.meta.dirname,
      env: { ...process.env, NODE_OPTIONS },
    },
  );
  const flag = flags[0] ?? NODE_OPTIONS;
  expect(stdout).toContain(flag ? `change ${flag}` : 'higher resourceLimits');
  expect(stderr).toEqual(flag ? expect.stringContaining(`${flag} overrides resourceLimits`) : '');
});
