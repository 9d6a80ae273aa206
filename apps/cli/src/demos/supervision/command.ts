import { setTimeout as delay } from 'node:timers/promises';
import { run, SkerryError, type System } from 'skerry';
import { tally } from './tally.isolates.js';

const PLACES = { ash: 0, birch: 0, cedar: 1 };
/** Between rounds. Restarts are forgotten within it, so that their budget never runs out. */
const PAUSE = 3000;

const say = (text: string): void => void process.stdout.write(`${text}\n`);

/** Every line under a heading is what the system reported, or what an isolate answered. */
async function show(system: System, repeats: boolean): Promise<void> {
  const failures = new Map<string, number>();
  system.failures.subscribe(({ isolate, error }) => {
    failures.set(isolate, (failures.get(isolate) ?? 0) + 1);
    say(`  ! ${isolate} failed: ${error instanceof SkerryError ? error.code : (error as Error).message}`);
  });
  system.deadLetters.subscribe(({ to, reason, count }) => say(`  ! ${count} dead letter for ${to}: ${reason}`));
  const workers = Object.entries(PLACES).map(([name, placement]) => ({
    name,
    ref: system.spawn(tally, undefined, { name, placement, onFailure: 'restart', restart: { within: PAUSE } }),
  }));
  const [ash, birch] = workers.map(({ ref }) => ref);

  async function giveJobs(): Promise<void> {
    for (const { ref } of workers) ref.channel.send('job');
    const answers = await Promise.all(workers.map(({ ref }) => ref.call.status()));
    for (const [index, { name }] of workers.entries()) {
      const { thread, jobs } = answers[index];
      say(`  ${name.padEnd(5)}  thread ${thread}  jobs ${jobs}  restarts ${failures.get(name) ?? 0}`);
    }
  }

  say("1. Three isolates with onFailure: 'restart' share two threads. Each step gives each one job.");
  await giveJobs();

  do {
    say('\n2. ash throws. It alone starts afresh, and its next job waits for it.');
    ash.channel.send('poison');
    await giveJobs();

    say('\n3. birch kills its thread. Both isolates there come back on a new one, behind the same refs.');
    await birch.call.killThread().catch((error: SkerryError) => say(`  ! the call to birch rejected: ${error.code}`));
    await giveJobs();
    if (repeats) await delay(PAUSE);
  } while (repeats);
}

export async function runSupervision(repeats: boolean): Promise<void> {
  await run((system) => show(system, repeats), { threads: 2 });
  say('\nAll have stopped.');
}
