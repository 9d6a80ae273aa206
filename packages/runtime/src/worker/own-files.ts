import { existsSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { SkerryError } from 'skerry/reactive';

/** The programs that the runtime starts on threads, and the name by which a bundler finds each. */
const EXPORTED_AS = { 'entry.js': 'skerry/entry', 'task-entry.js': 'skerry/task-entry' } as const;

/** A bundle in CommonJS format has none. Kept in a variable, so that no bundler takes `new URL` for an asset. */
const here: string | undefined = import.meta.url;

/** Finds a program that lies beside the runtime's code, in the package or in a user's bundle. */
export function ownFile(name: keyof typeof EXPORTED_AS): URL {
  const url = new URL(name, here ?? pathToFileURL(process.argv[1] ?? '.'));
  const fail = (problem: string): never => {
    const advice = `leave skerry out of the bundle, or build ES modules with ${EXPORTED_AS[name]} as the entry point ${name}`;
    const message = `cannot start threads from ${fileURLToPath(url)}: ${problem}; ${advice} (see skerry/docs/modules.md)`;
    throw new SkerryError('ERR_LOAD_FAILED', message);
  };
  if (here === undefined) fail('this bundle has no import.meta.url');
  if (url.href === here) fail('the program itself has that name');
  if (!existsSync(url)) fail('there is no such file');
  return url;
}
