import { relative, resolve } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { inlineNumbers } from './inline-numbers.js';
import {
  CHUNK_FOLDER,
  COMLINK_MODULE,
  COMMANDS,
  type Files,
  ISOLATE_MODULES,
  outputOf,
  PUBLIC_ENTRIES,
  ROOT,
  specifier,
  WORKERS,
} from './layout.js';
import { markPure } from './mark-pure.js';
import { oneRuntime } from './one-runtime.js';
import { restoreDeclarations } from './restore-declarations.js';

const fromRoot = (path: string): string => relative(ROOT, path).replaceAll('\\', '/');

/**
 * A module of isolates names itself by `import.meta.url`, so its code must not move to a shared chunk. Which file will
 * hold the import is not known yet, so this leaves a mark that becomes a relative path afterwards. The inspector's page
 * is built apart, and imported in the same way.
 */
const keepIsolatesApart: Plugin = {
  name: 'keep-isolates-apart',
  setup(bundler) {
    bundler.onResolve({ filter: /^\..*(\.isolates|\/page-assets)\.js$/ }, ({ resolveDir, path }) => ({
      path: `built:dist/${fromRoot(resolve(resolveDir, path))}`,
      external: true,
    }));
  },
};

const comlinkAsModule: Plugin = {
  name: 'comlink-as-module',
  setup(bundler) {
    bundler.onResolve({ filter: /^comlink$/ }, () => ({ path: COMLINK_MODULE, external: true }));
  },
};

/** A thread pays for every module that it loads, so the source is joined into a few chunks that all entries share. */
export async function bundle(): Promise<Files> {
  const mirrored = [...PUBLIC_ENTRIES, ...COMMANDS, ...ISOLATE_MODULES];
  const { outputFiles } = await build({
    absWorkingDir: ROOT,
    entryPoints: [...mirrored.map((source) => ({ in: source, out: source.replace(/\.ts$/, '') })), ...WORKERS],
    outdir: 'dist',
    chunkNames: `${CHUNK_FOLDER}/[name]-[hash]`,
    tsconfig: 'tsconfig.base.json',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    packages: 'external',
    plugins: [keepIsolatesApart, comlinkAsModule, oneRuntime],
    write: false,
  });
  const files = outputFiles.map((file): [string, string] => {
    const path = fromRoot(file.path);
    const linked = file.text.replace(/"built:(.+?)"/g, (_, target) => JSON.stringify(specifier(path, target)));
    return [path, markPure(restoreDeclarations(linked))];
  });
  // Chunks first, so that a program that starts during a build never meets an entry whose chunks are missing.
  const entries = new Set([...mirrored.map(outputOf), ...WORKERS.map(({ out }) => `dist/${out}.js`)]);
  files.sort(([a], [b]) => Number(entries.has(a)) - Number(entries.has(b)));
  return inlineNumbers(new Map(files));
}
