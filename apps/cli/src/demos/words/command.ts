import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { run, SkerryError } from 'skerry';
import { threadsFromEnvironment } from '../../../../../packages/runtime/src/options.js';
import { usableCpus } from '../../../../../packages/runtime/src/scheduler/cpus.js';
import { packageRoot } from '../../installation.js';
import { reasonOf, StatusLine } from '../../terminal.js';
import { WordsDisplay } from './display.js';
import { countWords } from './pipeline.isolates.js';
import { endlessSlicesOf, slicesOf } from './slices.js';

export interface WordsOptions {
  top: number;
  json?: boolean;
  threads?: number;
  ui?: boolean;
  nats?: string;
  nodes?: number;
}

const DEFAULT_NODES = 3;

export async function runWords(named: readonly string[], options: WordsOptions): Promise<void> {
  const paths = named.length > 0 ? named : ownPages();
  const status = new StatusLine();
  const display = new WordsDisplay(status);
  if (options.ui) status.note('Counting the same files over and over, until Ctrl-C.');
  const slices = (options.ui ? endlessSlicesOf : slicesOf)(paths, {
    note: (path, text) => status.note(`note: ${path}: ${text}`),
    fail: (path, reason) => fail(`${path}: ${reason}`),
  });
  function fail(message: string): void {
    status.note(`error: ${message}`);
    process.exitCode = 1;
  }

  const processes =
    options.nats === undefined ? undefined : new (await import('./nodes.js')).NodeProcesses(options.nats);
  try {
    const nodeCount = processes ? (options.nodes ?? DEFAULT_NODES) : 1;
    const threads = options.threads ?? threadsFromEnvironment() ?? Math.ceil(usableCpus() / nodeCount);
    await run(
      async (system) => {
        // A stage's failure flows down to the summary. It is reported once, below, without the work that it stranded.
        system.failures.subscribe(() => {});
        system.deadLetters.subscribe(() => {});
        const onReport = display.update.bind(display);
        const nodes = (await processes?.start(system, nodeCount, threads)) ?? [];
        const summary = await countWords(system, { slices, threads, nodes, top: options.top, onReport });
        status.clear();
        if (options.json && process.stderr.isTTY) process.stderr.write(display.placements());
        process.stdout.write(
          options.json ? `${JSON.stringify(summary)}\n` : `${display.ranking(summary)}\n${display.placements()}`,
        );
      },
      { threads },
    );
  } catch (error) {
    fail(reasonOf(originOf(error)));
  }
  await processes?.stop();
}

/** Not the whole folder, which has pictures too. */
function ownPages(): string[] {
  const docs = join(packageRoot(), 'docs');
  const pages = readdirSync(docs).filter((name) => name.endsWith('.md'));
  return [join(packageRoot(), 'README.md'), ...pages.map((name) => join(docs, name))];
}

/** Each stage that a failure passes wraps it, to say that its own events were cut short. */
function originOf(error: unknown): unknown {
  const isWrapper = error instanceof SkerryError && error.code === 'ERR_SOURCE_CUT' && error.cause !== undefined;
  return isWrapper ? originOf(error.cause) : error;
}
