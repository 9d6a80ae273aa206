import { type Browser, chromium } from 'playwright-core';
import { serveInspector } from 'skerry/inspector';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { chromiumPath } from './chromium.js';
import { freshGate, freshSystem, PATIENTLY } from './inspector.fixture.js';
import { basket, plain, stage } from './isolates.js';

let browser: Browser;
beforeAll(async () => {
  browser = await chromium.launch({ executablePath: chromiumPath, args: ['--disable-gpu', '--disable-quic'] });
});
afterAll(() => browser?.close());

/** `faults` gathers the page's errors, breaches of its policy, dialogs, and requests to anywhere else. */
async function open(url) {
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  const faults = [];
  page.on('pageerror', (error) => faults.push(error));
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('dialog', (dialog) => faults.push(dialog.message()));
  page.on('request', (request) => new URL(request.url()).host === new URL(url).host || faults.push(request.url()));
  await page.goto(url);
  const texts = (selector) => expect.poll(() => page.locator(selector).allTextContents(), PATIENTLY);
  return { page, faults, texts };
}

test('it names the slow isolate, not those that queue or wait because of it', async () => {
  // Its queues are not worth draining.
  const system = freshSystem({}, 0);
  const spawn = (name, args) => system.spawn(stage, args, { name, mailbox: { highWaterMark: 50 } });
  const helper = spawn('database', { cost: 20 });
  const store = spawn('store', { helper });
  const parse = spawn('parse', { out: store.channel });
  parse.channel.attach(Array.from({ length: 5000 }, (_, index) => index));
  system.deadLetters.subscribe(() => {});
  system.failures.subscribe(() => {});

  const { page, faults, texts } = await open((await serveInspector(system)).url);
  await texts('#verdict strong').toEqual(['Bottleneck: database']);
  await texts('#traffic .culprit .title').toEqual(['database']);
  await texts('#threads .culprit').toEqual(['database']);
  await texts('#threads b').toEqual(['Thread 0', 'Thread 1', 'Thread 2']);
  await texts('#queues .u-label').toEqual(expect.arrayContaining(['parse', 'store', 'database']));
  expect(await page.locator('.chart canvas').count()).toBe(2);
  expect(faults).toEqual([]);
});

test('it follows a thread that blocks and recovers, and the end of the system', async () => {
  const system = freshSystem();
  const gate = freshGate();
  const ref = system.spawn(plain, undefined, { name: 'hog' });
  const blocked = ref.call.block(gate.gate);
  const { texts } = await open((await serveInspector(system)).url);
  await texts('#verdict').toEqual([expect.stringMatching(/^Bottleneck: hog.*blocking thread/)]);
  await texts('#threads .alarm').toEqual(['not answering']);
  gate.open();
  await blocked;
  await texts('#verdict strong').toEqual(['No bottleneck']);
  await system.shutdown();
  await texts('#status').toEqual([expect.stringContaining('Disconnected')]);
});

test("the tree leads to an isolate's live signals, and the address keeps the place", async () => {
  const system = freshSystem();
  await system.spawn(plain, undefined, { name: 'parent', placement: 0 }).call.spawn('child', 0);
  const ref = system.spawn(basket, 'label', { name: 'basket', placement: 0 });
  const { page, faults, texts } = await open((await serveInspector(system)).url);
  await texts('#tree [data-depth="1"] a').toEqual(['child']);
  await page.getByRole('searchbox').fill('BASK');
  await texts('#tree a').toEqual(['basket']);
  await page.click('#tree a');
  await texts('#signals .box title').toEqual(['effect\nactive', 'price\n10', 'total\n30', "label\n'label'"]);
  expect(await page.locator('#signals .arrow').count()).toBe(3);
  ref.channel.send(7);
  await page.reload();
  await texts('#signals .box title').toContain('total\n21');
  await page.goBack();
  await expect.poll(() => page.getByRole('searchbox').inputValue(), PATIENTLY).toBe('BASK');
  expect(faults).toEqual([]);
});

test('names, errors and values that look like markup are shown as text', async () => {
  const hostile = '"><img src=x onerror=alert(1)></svg><script>alert(2)</script>';
  const system = freshSystem();
  system.failures.subscribe(() => {});
  system.deadLetters.subscribe(() => {});
  const { url } = await serveInspector(system);
  await system.inspect();
  await system.spawn(basket, hostile, { name: hostile, placement: 0 }).call.ping();
  const frail = system.spawn(plain, undefined, { name: `${hostile}!`, placement: 0 });
  await frail.call.fail(hostile);
  await frail.exited;
  frail.channel.send(1);

  const { page, faults, texts } = await open(url);
  const markup = page.locator('body img, body script, [onerror]');
  for (const selector of ['#tree a', '#threads a']) await texts(selector).toEqual([hostile]);
  await texts('#traffic a title').toEqual([expect.stringContaining(hostile)]);
  await texts('#rates .u-label').toEqual([expect.stringContaining('"><img')]);
  await texts('#failures summary :is(b, span)').toEqual([`${hostile}!`, `Error: ${hostile}`]);
  await texts('#letters b').toEqual([`${hostile}!`]);
  expect(await markup.count()).toBe(0);
  await page.click('#tree a');
  await texts('nav h2').toEqual([hostile]);
  await texts('#signals .box title').toContainEqual(expect.stringContaining(hostile));
  expect(await markup.count()).toBe(0);
  expect(faults).toEqual([]);
});
