import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { manifest, root } from '../cli/skerry.fixture.js';
import { freshSystem } from './inspector.fixture.js';

/** The built text that importing a subpath can load, with each source file's path above its code. */
async function codeOf(subpath) {
  const options = { bundle: true, platform: 'node', format: 'esm', packages: 'external', write: false };
  const entryPoints = [manifest.exports[subpath].default];
  const { metafile } = await build({ ...options, absWorkingDir: root, entryPoints, metafile: true, logLevel: 'error' });
  return Object.keys(metafile.inputs)
    .map((path) => readFileSync(join(root, path), 'utf8'))
    .join('\n');
}

test("importing 'skerry' reaches nothing of the inspector, OpenTelemetry or the test kit", async () => {
  const code = await codeOf('.');
  expect(code).toContain('function createSystem(');
  expect(code.match(/Skerry inspector|@opentelemetry|function serveInspector|const VirtualClock\b/g)).toBeNull();
});

test.each(['./inspector', './nats', './otel', './testing'])(
  '%s holds no second copy of the runtime',
  async (subpath) => {
    expect((await codeOf(subpath)).match(/^const (Host|SkerryError)\d* = class/gm)).toHaveLength(2);
  },
);

test.each(['module-sync', 'require'])('the inspector serves its page through the %s condition', async (condition) => {
  const { serveInspector } = createRequire(join(root, 'package.json'))(manifest.exports['./inspector'][condition]);
  const system = freshSystem();
  const { url } = await serveInspector(system);
  expect(await (await fetch(url.replace('/?', '/script.js?'))).text()).toContain('Bottleneck');
});
