import { type ChildProcess, fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { run, type System, until } from 'skerry';
import { joinCluster } from 'skerry/nats';
import { reasonOf } from '../../terminal.js';
import { counter } from './pipeline.isolates.js';

/** One for all runs, so that the demo leaves one bucket on the server and not one each time. */
const CLUSTER = 'skerry-demo';

/** Processes on this machine that stand for other machines. They end when this process does. */
export class NodeProcesses {
  /** Runs that share a server tell their nodes apart by this. */
  private readonly run = randomBytes(4).toString('hex');
  private readonly children: ChildProcess[] = [];

  constructor(private readonly server: string) {}

  /** Gives the nodes' names once all have joined. */
  async start(system: System, count: number, threads: number): Promise<string[]> {
    const connection = { servers: this.server };
    const cluster = await joinCluster(system, { cluster: CLUSTER, node: `main-${this.run}`, connection });
    const names = Array.from({ length: count }, (_, index) => `node-${index + 1}-${this.run}`);
    await Promise.all(names.map((name) => this.launch(name, threads)));
    await until(cluster.nodes, (nodes) => names.every((name) => nodes.includes(name)), { timeout: 10_000 });
    return names;
  }

  async stop(): Promise<void> {
    const running = this.children.filter((child) => child.exitCode === null && child.signalCode === null);
    for (const child of running) if (child.connected) child.disconnect();
    await Promise.all(running.map((child) => once(child, 'exit')));
  }

  private launch(name: string, threads: number): Promise<void> {
    const args = ['demo', 'words', '--nats', this.server, '--as-node', name, '--threads', String(threads)];
    const child = fork(process.argv[1], args, { execArgv: [], stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
    this.children.push(child);
    return new Promise((resolve, reject) => {
      const fail = (why: string): void => reject(new Error(`${name} did not start: ${why}`));
      child.once('message', (failure) => (failure ? fail(String(failure)) : resolve()));
      child.once('exit', (code, signal) => fail(`it ended with ${signal ?? code}`));
      child.once('error', (error) => fail(error.message));
    });
  }
}

/** What each of those processes runs. It only counts: the text comes over the network, so it needs no files. */
export async function serveAsNode(server: string, node: string, threads: number | undefined): Promise<void> {
  const dismissed = process.connected ? once(process, 'disconnect') : undefined;
  const tell = (failure: string): unknown => process.connected && process.send?.(failure, () => {});
  const serve = async (system: System): Promise<void> => {
    // A failure flows down to the summary, and is reported there.
    system.failures.subscribe(() => {});
    system.deadLetters.subscribe(() => {});
    await joinCluster(system, { cluster: CLUSTER, node, definitions: [counter], connection: { servers: server } });
    tell('');
    await dismissed;
    await system.shutdown({ timeout: 0 });
  };
  await run(serve, { threads }).catch((error) => tell(reasonOf(error)));
}
