import { serveInspector } from 'skerry/inspector';
import { expect, test } from 'vitest';
import { freshSystem, summaryOf, summaryUrl } from './inspector.fixture.js';
import { plain } from './isolates.js';

const COUNT = 100_000;

test('100,000 isolates are all inspected, and their summary stays small', async () => {
  const system = freshSystem();
  const refs = Array.from({ length: COUNT }, (_, index) => system.spawn(plain, undefined, { placement: index % 2 }));
  await Promise.all(refs.slice(-2).map((ref) => ref.call.ping()));

  const { isolates } = await system.inspect();
  expect(new Set(isolates.map(({ id }) => id)).size).toBe(COUNT);
  expect(isolates.filter(({ name }) => !/^plain#\d+$/.test(name))).toEqual([]);

  const { url } = await serveInspector(system);
  const text = await (await fetch(summaryUrl(url))).text();
  expect(text.length).toBeLessThan(50_000);
  const { totals, threads } = JSON.parse(text);
  expect(totals.isolates).toBe(COUNT);
  expect(threads.map(({ population }) => population)).toEqual([0, COUNT / 2, COUNT / 2]);
  const { name } = refs[77_777];
  const found = await summaryOf(url, `search=${encodeURIComponent(name)}`);
  expect(found.rows.filter(({ id }) => found.tree.includes(id)).map((row) => row.name)).toEqual([name]);
});
