import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string): string => fileURLToPath(new URL(`packages/${path}`, import.meta.url));

export default defineConfig({
  test: {
    projects: [
      {
        resolve: {
          alias: [
            { find: /^skerry$/, replacement: source('runtime/src/index.ts') },
            { find: /^skerry\/(\w+)$/, replacement: source('$1/src/index.ts') },
            { find: '#reactive', replacement: source('reactive/src/internal.ts') },
            { find: '#transport', replacement: source('transport/src/index.ts') },
          ],
        },
        test: {
          name: 'unit',
          include: ['{packages,apps}/*/src/**/*.test.ts'],
          execArgv: ['--expose-gc'],
          testTimeout: 30_000,
        },
      },
      {
        test: {
          name: 'integration',
          include: ['test/**/*.test.ts'],
          // Node loads the built package itself, as it does for a user.
          server: { deps: { external: [/\/dist\//] } },
          testTimeout: 60_000,
          hookTimeout: 60_000,
        },
      },
    ],
  },
});
