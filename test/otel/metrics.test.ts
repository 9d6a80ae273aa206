import { createSystem } from 'skerry';
import { expect, onTestFinished, test, vi } from 'vitest';
import { worker } from './isolates.fixture.js';
import './spans.fixture.js';
import { metricExporter, reader } from './telemetry.fixture.js';

/** The values for one kind of isolate, by metric. */
async function collect(kind) {
  await reader.forceFlush();
  const { metrics } = metricExporter.getMetrics().at(-1).scopeMetrics[0];
  return Object.fromEntries(
    metrics.flatMap(({ descriptor, dataPoints }) =>
      dataPoints
        .filter(({ attributes }) => attributes['skerry.kind'] === kind)
        .map(({ attributes, value }) => [[descriptor.name, attributes['skerry.reason']].join(' ').trim(), value]),
    ),
  );
}

test('metrics sum a kind of isolate, outlast it, and leave failures and dead letters to be printed', async () => {
  const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
  const system = createSystem({ threads: 1 });
  onTestFinished(() => system.shutdown());
  const restarting = system.spawn(worker, undefined, { onFailure: 'restart' });
  const stuck = system.spawn(worker);

  restarting.channel.send('fail');
  for (let i = 0; i < 5; i++) restarting.channel.send('work');
  await restarting.call.ping();
  const hanging = stuck.call.hang().catch(() => {});
  await restarting.call.ping();
  for (let i = 0; i < 3; i++) stuck.channel.send('work');
  await restarting.call.ping();

  const first = await collect('worker');
  expect(first).toMatchObject({
    'skerry.isolates': 2,
    'skerry.queued': 4,
    'skerry.handled': 10,
    'skerry.restarts': 1,
    'skerry.failures': 1,
    'skerry.dead_letters failed': 1,
  });
  // Five handlers spun for a millisecond each, before anything had inspected the system.
  expect(first['skerry.busy_time']).toBeGreaterThan(0.004);

  await stuck.kill();
  await hanging;
  expect(await collect('worker')).toMatchObject({ 'skerry.isolates': 1, 'skerry.dead_letters killed': 3 });
  await system.shutdown();
  expect(await collect('worker')).toMatchObject({
    'skerry.isolates': 0,
    'skerry.queued': 0,
    'skerry.handled': 10,
    'skerry.restarts': 1,
    'skerry.dead_letters killed': 3,
  });
  const text = printed.mock.calls.join('\n');
  expect(text).toContain(`"${restarting.name}" failed`);
  expect(text).toContain(`not handled by "${stuck.name}"`);
});
