import { channel } from 'node:diagnostics_channel';
import { SkerryError } from 'skerry/reactive';
import { checkFunction } from '#reactive';
import type { System, SystemOptions } from './api/system.js';
import { moduleLoader } from './isolate/loader.js';
import { DEFAULT_BLOCKED_TIMEOUT, DEFAULT_CALL_TIMEOUT, DEFAULT_STOP_TIMEOUT } from './limits.js';
import { createDirectoryMemory, MAIN } from './memory/directory.js';
import { createTableMemory } from './memory/table.js';
import { createJournalMemory } from './memory/turnstile.js';
import { checkSystemOptions, threadsFromEnvironment } from './options.js';
import { usableCpus } from './scheduler/cpus.js';
import { watchForIdle } from './scheduler/idle.js';
import { Reports } from './scheduler/reports.js';
import { Scheduler } from './scheduler/scheduler.js';
import { SystemHandle } from './scheduler/system.js';
import { PiscinaRunner } from './task/piscina-runner.js';
import { isTaskThread } from './task/task-thread.js';
import { systemClock } from './thread/clock.js';
import { Host, type HostSettings } from './thread/host.js';
import { runningOwner } from './thread/owner.js';
import { registerOwnClasses } from './values.js';
import { Mesh } from './wire/mesh.js';
import { Oversight } from './worker/oversight.js';
import { workerSettings } from './worker/protocol.js';
import { WorkerFleet } from './worker/worker-fleet.js';

const isOwnThread = workerSettings !== undefined || isTaskThread;

function print(text: string, isFailure: boolean): void {
  console.error(text);
  if (isFailure) channel('skerry:unobserved-failure').publish({ text });
}

/** Makes a system, for a program that keeps running. Its threads start as isolates are placed on them. */
export function createSystem(options: SystemOptions = {}): System {
  if (isOwnThread || runningOwner() !== undefined) {
    throw new SkerryError(
      'ERR_NESTED_SYSTEM',
      'createSystem() ran inside an isolate or a task, or in a module that a thread loaded for one; start the program with run(), which does nothing there, or move the definitions to a module of their own',
    );
  }
  checkSystemOptions(options);
  registerOwnClasses();
  const cpus = usableCpus();
  const isRelayed = options.routing === 'relay';
  const settings: HostSettings = {
    id: MAIN,
    table: createTableMemory(),
    directory: createDirectoryMemory(options.threads ?? threadsFromEnvironment() ?? cpus),
    journal: createJournalMemory(),
    callTimeout: options.callTimeout ?? DEFAULT_CALL_TIMEOUT,
    mayPoll: cpus > 1,
    isWatched: (options.blockedTimeout ?? 0) <= DEFAULT_STOP_TIMEOUT,
    deadThreads: [],
  };
  const connect = (thread: number): void => void fleet.connect(thread);
  const host: Host<Mesh> = new Host(settings, {
    clock: systemClock,
    loader: moduleLoader,
    createNetwork: (handles, receiver, isDead) => new Mesh({ handles, receiver, isDead, isRelayed: false, connect }),
  });
  const blockedTimeout = options.blockedTimeout ?? DEFAULT_BLOCKED_TIMEOUT;
  const oversight = new Oversight(
    blockedTimeout,
    () => scheduler,
    (text) => print(text, false),
  );
  const fleet: WorkerFleet = new WorkerFleet(host, settings, isRelayed, oversight, {
    onDeath: (death) => scheduler.onDeath(death),
  });
  const runner = new PiscinaRunner(host.directory.poolSize, (error) => host.report('offload', error, false));
  const reports = new Reports(host.directory, print);
  const scheduler: Scheduler = new Scheduler(host, fleet, reports, runner, options.offloadLimit);
  const system = new SystemHandle(scheduler, () => unwatch());
  const unwatch: () => void = watchForIdle(scheduler, () => void system.shutdown());
  channel('skerry:system').publish({ system });
  return system as unknown as System;
}

/**
 * Creates a system, runs `main` and shuts down. On the runtime's own threads it never starts and never settles, so
 * one file can hold a whole program.
 */
export async function run(main: (system: System) => unknown, options?: SystemOptions): Promise<void> {
  checkFunction('the program given to run', main);
  if (isOwnThread && runningOwner() === undefined) {
    moduleLoader.onRun();
    return new Promise(() => {});
  }
  const system = createSystem(options);
  try {
    await main(system);
  } finally {
    await system.shutdown();
  }
}
