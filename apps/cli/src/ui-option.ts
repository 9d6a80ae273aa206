import { subscribe } from 'node:diagnostics_channel';
import { Option } from 'commander';
import type { System } from 'skerry';
import { printable, reasonOf } from './terminal.js';

export const uiOption = (more = ''): Option => new Option('--ui', `serve the inspector and print its URL${more}`);

/** Serves an inspector for each system that is made from now on. The URL goes to stderr: stdout is the program's. */
export async function inspectEverySystem(): Promise<void> {
  const { serveInspector } = await import('skerry/inspector');
  subscribe('skerry:system', (message) => {
    serveInspector((message as { system: System }).system).then(
      ({ url }) => process.stderr.write(`Skerry inspector: ${url}\n`),
      (error) => {
        if (error.code !== 'ERR_SHUT_DOWN') process.stderr.write(`note: no inspector: ${printable(reasonOf(error))}\n`);
      },
    );
  });
}
