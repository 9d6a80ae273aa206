import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';

/** What is built, and where it goes. Paths are relative to the root, with forward slashes; dist/ mirrors the source. */

export const ROOT: string = fileURLToPath(new URL('../..', import.meta.url));

/** The text of each built file, by its path. */
export type Files = Map<string, string>;

export const read = (path: string): string => readFileSync(`${ROOT}/${path}`, 'utf8');

export function filesUnder(folder: string): string[] {
  const names = readdirSync(`${ROOT}/${folder}`, { recursive: true, encoding: 'utf8' });
  return names.map((name) => `${folder}/${name.replaceAll('\\', '/')}`);
}

export const outputOf = (source: string): string => `dist/${source.replace(/\.ts$/, '.js')}`;
const sourceOf = (output: string): string => output.replace(/^\.\/dist\/(.*)\.js$/, '$1.ts');

/** How the file `from` imports the file `to`. */
export const specifier = (from: string, to: string): string =>
  posix.relative(posix.dirname(from), to).replace(/^(?!\.\.\/)/, './');

interface Subpath {
  readonly 'module-sync': string;
  readonly default: string;
}

const manifest: { exports: Record<string, string | Subpath>; bin: Record<string, string> } = JSON.parse(
  read('package.json'),
);

export const SUBPATHS: Subpath[] = Object.values(manifest.exports).filter((target) => typeof target !== 'string');
export const PUBLIC_ENTRIES: string[] = SUBPATHS.map((subpath) => sourceOf(subpath.default));
export const COMMANDS: string[] = Object.values(manifest.bin).map(sourceOf);
export const ISOLATE_MODULES: string[] = filesUnder('apps/cli/src').filter((path) => path.endsWith('.isolates.ts'));

/**
 * The runtime looks for `./entry.js` beside its own code, which lands either in its index or in a chunk. So the index,
 * the chunks and the workers share one folder.
 */
export const CHUNK_FOLDER = 'packages/runtime/src';
export const WORKERS: { in: string; out: string }[] = [
  { in: 'packages/runtime/src/worker/entry.ts', out: `${CHUNK_FOLDER}/entry` },
  { in: 'packages/runtime/src/task/entry.ts', out: `${CHUNK_FOLDER}/task-entry` },
].filter((worker) => existsSync(`${ROOT}/${worker.in}`));

/** comlink's main file is CommonJS, which each thread would have to scan for its exports. */
export const COMLINK_MODULE = 'comlink/dist/esm/comlink.mjs';
