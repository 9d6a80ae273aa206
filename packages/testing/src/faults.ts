import { SkerryError } from 'skerry/reactive';
import { invalidArgument } from '#reactive';
import { quote } from '../../runtime/src/errors.js';
import { Cell } from '../../runtime/src/isolate/cell.js';
import { RefHandle } from '../../runtime/src/isolate/ref.js';
import { MAIN } from '../../runtime/src/memory/directory.js';
import { IS_ENDING, IS_EXITED, STATUS } from '../../runtime/src/memory/slot.js';
import type { SimulatedThread } from '../../runtime/src/simulation/simulated-thread.js';
import type { Driver } from './driver.js';

/** Calls `strike` at the first moment at which a run of the isolate has begun, and is not yet ending. */
async function whenRunning<T>(
  driver: Driver,
  ref: unknown,
  strike: (cell: Cell, thread: SimulatedThread) => T,
): Promise<T> {
  const { fleet } = driver.simulation;
  const { table } = fleet.main.host;
  if (!(ref instanceof RefHandle) || ref.host.table.words.buffer !== table.words.buffer) {
    throw invalidArgument('the isolate', 'a ref of this system', ref);
  }
  const { slot, generation } = ref.channel;
  for (; ; await driver.nextStep()) {
    table.reach(slot);
    const id = table.hostOf(slot, generation);
    if (id < 0 || table.words[slot + STATUS] & (IS_ENDING | IS_EXITED)) {
      throw new SkerryError('ERR_ISOLATE_EXITED', `cannot inject a fault: ${quote(ref.name)} has ended`);
    }
    const thread = id === MAIN ? fleet.main : fleet.threads.get(id);
    const cell = thread?.isRunning ? thread.host.mailboxes.get(slot)?.reader : undefined;
    if (thread === undefined || !(cell instanceof Cell) || cell.state !== 'up') continue;
    const { phase, verdict, exit } = cell.life;
    if (phase !== 'waiting' && verdict === undefined && exit === undefined) return strike(cell, thread);
  }
}

export function failIsolate(driver: Driver, ref: unknown, error: unknown): Promise<void> {
  return whenRunning(driver, ref, ({ life }) => life.enter(life.fail, error));
}

export async function killThreadOf(driver: Driver, ref: unknown): Promise<void> {
  const id = await whenRunning(driver, ref, ({ life }, thread) => {
    if (thread.id === MAIN) throw invalidArgument('the isolate', 'one that is not on the main thread', life.name);
    thread.kill(undefined);
    return thread.id;
  });
  while (driver.simulation.fleet.threads.has(id)) await driver.nextStep();
}
