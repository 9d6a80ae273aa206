import { setTimeout as delay, setImmediate as nextTurn } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { createSystem } from 'skerry';
import { audit } from './audit.js';
import { Books, createPages, Fate } from './books.js';
import { Killer } from './killer.js';
import { createRandom } from './random.js';
import { countAll, ISOLATES, POISON, plantTree } from './tree.js';

const FULL = { events: 10_000_000, kills: 200, rounds: 20 };
const SHORT = { events: 300_000, kills: 18, rounds: 6 };
const HOPS = 3;
/** How long a round, or the end of the process, may take before it counts as a hang. */
const PATIENCE = 120_000;

const { values } = parseArgs({
  options: { short: { type: 'boolean' }, seed: { type: 'string' }, routing: { type: 'string', default: 'direct' } },
});
const seed = Number(values.seed ?? Math.floor(Math.random() * 2 ** 31));
if (!Number.isSafeInteger(seed)) throw new Error(`--seed takes an integer, not "${values.seed}"`);
const { events, kills, rounds } = values.short ? SHORT : FULL;
console.log(`soak: seed ${seed}, ${values.routing}, ${ISOLATES} isolates, ${events} events, ${kills} kills`);

const books = new Books(createPages(events));
const random = createRandom(seed);
const killer = new Killer(books, random);
const samples = [];
const reasons = {};
let overdueStops = 0;
let deadThreads = killer.dead;
let stage = 'starting';

const watchdog = setTimeout(() => process.exit(1), PATIENCE).unref();
process.on('exit', report);

// With no timeout, a call that the runtime has lost stays unsettled, where the audit finds it.
const system = createSystem({ threads: 3, routing: values.routing, callTimeout: Infinity });
system.deadLetters.subscribe(({ reason, count, event }) => {
  reasons[reason] = (reasons[reason] ?? 0) + count;
  if (event !== undefined && books.mark(event.id, Fate.Dead) & Fate.Dead) books.fault('duplicate', event.id);
});
system.failures.subscribe(({ error }) => {
  const isPlanned = error.message === POISON || ['ERR_THREAD_DIED', 'ERR_CHILD_FAILED'].includes(error.code);
  // A starved machine misses a stop's deadline through no fault of the runtime, and the books must balance even so.
  if (error.code === 'ERR_STOP_TIMEOUT') overdueStops++;
  else if (!isPlanned) books.fault('unexpected error', error);
});
const trunks = plantTree(system, books, seed);

for (let round = 1; round <= rounds; round++) {
  enter(`round ${round}`);
  await playRound((events / rounds) * round, kills / rounds);
  await awaitWholeTree(round);
  globalThis.gc();
  samples.push(process.memoryUsage());
  if (!values.short) console.log(`round ${round} of ${rounds}, ${process.uptime().toFixed(0)} s`);
}
// The threads that end from here on are not killed, and must have settled their calls.
deadThreads = new Set(killer.dead);
// Nothing shuts the system down: it must notice that its work is done.
enter('ending');

function enter(next) {
  stage = next;
  watchdog.refresh();
}

/** Sends until `goal` events have been issued, holding back a share of them for each kill that is still to come. */
async function playRound(goal, killCount) {
  const share = (goal - books.issued) / (killCount + 1);
  let killsLeft = killCount;
  const killing = (async () => {
    while (killsLeft > 0) {
      const count = Math.min(1 + random(3), killsLeft);
      const moment = goal - share * (killsLeft + random(100) / 100);
      while (books.issued < moment) await delay(1);
      killsLeft -= count;
      await killer.burst(count);
    }
  })();
  let isKilling = true;
  void killing.then(() => {
    isKilling = false;
  });
  while (isKilling || books.issued < goal) {
    // Traffic never quite stops while kills are due, so that they find threads at work.
    const isAhead = books.issued >= goal - share * killsLeft;
    for (const trunk of trunks) for (let left = isAhead ? 1 : 32; left > 0; left--) trunk.send(HOPS);
    await (isAhead || !trunks.some((trunk) => trunk.isOpen) ? delay(1) : nextTurn());
  }
}

async function awaitWholeTree(round) {
  stage = `counting the tree after round ${round}`;
  for (;;) {
    const count = await countAll(books, trunks);
    if (count === ISOLATES) return;
    stage = `waiting for the tree to grow back from ${count} isolates after round ${round}`;
    await delay(10);
  }
}

function report(code) {
  const deadLetters = Object.values(reasons).reduce((sum, count) => sum + count, 0);
  const findings = audit(books, { deadLetters, deadThreads, samples });
  const hasEnded = code === 0 && stage === 'ending';
  findings.push(
    {
      isSound: deadThreads.size >= kills,
      text: `dead threads ${deadThreads.size}, of which killed: ${JSON.stringify(killer.tally)}`,
    },
    { isSound: hasEnded, text: hasEnded ? 'the process ended by itself' : `hung or crashed in: ${stage}` },
  );
  for (const { isSound, text } of findings) console.log(isSound ? 'ok    ' : 'FAILED', text);
  console.log(`isolates killed at a stop's deadline: ${overdueStops}`);
  console.log(`dead letters by reason: ${JSON.stringify(reasons)}\n${process.uptime().toFixed(1)} s, seed ${seed}`);
  if (findings.some(({ isSound }) => !isSound)) process.exitCode = 1;
}
