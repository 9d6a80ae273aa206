import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { natsServerPath } from './test/cluster/nats-server.js';
import { chromiumPath } from './test/inspector/chromium.js';

const source = (path: string): string => fileURLToPath(new URL(`packages/${path}`, import.meta.url));

export default defineConfig({
  test: {
    // Most test files start threads or programs of their own, which need cores too.
    maxWorkers: Math.max(2, Math.floor(availableParallelism() / 2)),
    projects: [
      {
        resolve: {
          alias: [
            { find: /^skerry$/, replacement: source('runtime/src/index.ts') },
            { find: /^skerry\/(\w+)$/, replacement: source('$1/src/index.ts') },
            { find: '#reactive', replacement: source('reactive/src/internal.ts') },
            { find: '#runtime', replacement: source('runtime/src/internal.ts') },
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
          exclude: [
            '**/node_modules/**',
            'test/package/**',
            ...(chromiumPath ? [] : ['**/*.browser.test.ts']),
            ...(natsServerPath ? [] : ['test/cluster/**', '**/nodes.test.ts']),
          ],
          globalSetup: ['test/inspector/chromium.ts', 'test/cluster/nats-server.ts'],
          // Node loads the built package itself, as it does for a user.
          server: { deps: { external: [/\/dist\//] } },
          testTimeout: 60_000,
          hookTimeout: 60_000,
          maxConcurrency: 2,
        },
      },
      {
        test: {
          name: 'package',
          include: ['test/package/*.test.ts'],
          globalSetup: 'test/package/install.ts',
          testTimeout: 60_000,
        },
      },
    ],
  },
});
