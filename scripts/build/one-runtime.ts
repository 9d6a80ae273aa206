import { join } from 'node:path';
import type { Plugin } from 'esbuild';
import { outputOf, ROOT, read } from './layout.js';

const INDEX = 'packages/runtime/src/index.ts';
const THREAD_ENTRY = 'packages/runtime/src/worker/entry.ts';
/** The other entry points, static or dynamic, that use some of the runtime without importing `skerry`. */
const PARTIAL_USERS = [
  THREAD_ENTRY,
  'packages/runtime/src/task/serve.ts',
  'packages/nats/src/index.ts',
  'packages/otel/src/index.ts',
  'packages/testing/src/index.ts',
  'apps/cli/src/main.ts',
  'apps/inspector/src/index.ts',
];

/**
 * esbuild makes a chunk for each set of entry points that share a file, and a starting thread pays for every chunk. These
 * all run beside a user's module, which imports the whole runtime. If they import it too, it stays in one piece.
 */
export const oneRuntime: Plugin = {
  name: 'one-runtime',
  setup(bundler) {
    bundler.onLoad({ filter: /(entry|serve|main|index)\.ts$/ }, ({ path }) => {
      const source = PARTIAL_USERS.find((user) => join(ROOT, user) === path);
      if (source === undefined) return undefined;
      const imports = [join(ROOT, INDEX)];
      // The built index is then read along with the chunks, and not in a round of its own after the user's module.
      if (source === THREAD_ENTRY) imports.push(`built:${outputOf(INDEX)}`);
      const lines = imports.map((name) => `import ${JSON.stringify(name)};`);
      return { contents: [read(source), ...lines].join('\n'), loader: 'ts' };
    });
    bundler.onResolve({ filter: /^built:/ }, ({ path }) => ({ path, external: true }));
  },
};
