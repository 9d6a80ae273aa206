import { quote, sourceCut } from '../errors.js';
import { Drain } from '../isolate/drain.js';
import { ANSWER_TIMEOUT } from '../limits.js';
import type { Host } from '../thread/host.js';
import type { Scheduler } from './scheduler.js';

/** Stops the program's isolates as one tree, and kills those that are left at the deadline. */
function stopIsolates(host: Host, timeout: number): Promise<void> {
  const { root, clock, pump } = host;
  return new Promise((resolve) => {
    const deadline = clock.after(timeout, () => root.forEachChild((child) => child.kill(true)));
    root.drain = new Drain(root, {
      isIdle: () => true,
      answer() {},
      shut() {},
      done() {
        deadline.cancel();
        resolve();
      },
    });
    pump.soon(() => root.drain?.lead(timeout));
  });
}

/** A killed isolate does not wait for its children, and an orphan has no parent to wait for it. */
async function awaitStragglers({ host, fleet }: Scheduler, until: number): Promise<void> {
  const hasIsolates = (): boolean => {
    let count = 0;
    host.table.forEach(() => {
      count++;
    });
    return count > (host.root.inboxes?.size ?? 0);
  };
  while ((fleet.threads.size > 0 || host.population > 0) && hasIsolates() && host.clock.now() < until) {
    await new Promise<void>((resolve) => host.clock.after(1, resolve));
  }
}

function endThreads(scheduler: Scheduler): Promise<void> {
  const { fleet } = scheduler;
  return new Promise((resolve) => {
    scheduler.onFleetChanged = () => {
      for (const thread of fleet.threads.values()) thread.terminate();
      if (fleet.threads.size === 0) resolve();
    };
    scheduler.onFleetChanged();
  });
}

export async function shutDownSystem(scheduler: Scheduler, allowed: number): Promise<void> {
  const { host } = scheduler;
  const { root, pump, clock } = host;
  const cut = (): unknown => sourceCut(quote(root.name), 'shutdown');
  const settle = async (): Promise<void> => {
    do await new Promise<void>((resolve) => pump.later(() => host.arrivals.whenClear(resolve)));
    while (!pump.isIdle);
  };
  const deadline = clock.now() + allowed;
  const work = host.gateway?.finishWork(allowed / 2);
  if (work !== undefined) await work;
  const timeout = work === undefined ? allowed : Math.max(deadline - clock.now(), 0);

  host.directory.beginShutdown();
  root.standing = 'ended';
  host.gateway?.beginShutdown(timeout);
  for (const attachment of root.attachments ?? []) {
    attachment.drain();
    attachment.cut(cut());
  }
  await stopIsolates(host, timeout);
  if (host.gateway !== undefined) await host.gateway.close();
  await awaitStragglers(scheduler, deadline + 2 * ANSWER_TIMEOUT);
  await endThreads(scheduler);
  if (scheduler.jobs !== undefined) {
    // What the program offloaded last may not have reached the queue yet.
    await settle();
    await scheduler.jobs.close(deadline - clock.now());
  }

  scheduler.names.endWaits();
  for (const inbox of root.inboxes ?? []) pump.soon(() => inbox.cutOff(sourceCut('its senders', 'shutdown')));
  await settle();
  scheduler.reports.end();
  host.network.close();
}
