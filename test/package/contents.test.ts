import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { createProject, printed } from './project.js';

const project = createProject({ fixtures: 'cases' });
const root = join(project.modules, 'skerry');
const files = readdirSync(root, { recursive: true }).filter((path) => statSync(join(root, path)).isFile());
const textsOf = (ending) =>
  files.filter((path) => path.endsWith(ending)).map((path) => readFileSync(join(root, path), 'utf8'));

test('the tarball holds only built code, declarations and documents', () => {
  const wanted = /^(package\.json|README\.md|LICENSE|docs\/.+|dist\/.+(\.c?js|\.d\.ts|\/required))$/;
  expect(files.filter((path) => !wanted.test(path) || /\.(test|fixture)\./.test(path))).toEqual([]);
});

test('no declaration uses any', () => {
  const lines = textsOf('.d.ts').flatMap((text) => text.replace(/\/\*.*?\*\//gs, '').split('\n'));
  expect(lines.length).toBeGreaterThan(0);
  expect(lines.filter((line) => /\bany\b(?![(<])/.test(line))).toEqual([]);
});

test('classes keep their names, and their fields are not set through a helper', () => {
  const code = textsOf('.js').join('\n');
  expect(code).toMatch(/^const SkerryError = class /m);
  expect(code.match(/= class _\w+|__publicField|__privateGet|__name\(/g)).toBeNull();
});

test('skerry/reactive bundles for a browser, importing nothing', async () => {
  const stdin = { contents: "export * from 'skerry/reactive'", resolveDir: project.folder };
  const { metafile } = await build({ stdin, bundle: true, format: 'esm', write: false, metafile: true });
  const [output] = Object.values(metafile.outputs);
  expect(output.exports).toContain('SkerryError');
  expect(Object.keys(metafile.inputs).filter((path) => !/^<stdin>$|\/skerry\/dist\//.test(path))).toEqual([]);
});

test('a JavaScript program loads no TypeScript support, on any thread', async () => {
  project.write(
    'hooks.js',
    `export function resolve(name, context, next) {
      if (/^(tsx|esbuild)\\b/.test(name)) throw new Error('loaded ' + name);
      return next(name, context);
    }`,
  );
  project.write(
    'guard.cjs',
    "require('node:module').register('./hooks.js', require('node:url').pathToFileURL(__filename));",
  );
  const guarded = (file) =>
    project.node(join(project.modules, '.bin/skerry'), ['run', file], ['--no-deprecation', '--import', './guard.cjs']);
  expect(await guarded('one-file.js')).toEqual(printed('false'));
  project.write('enum.ts', 'enum Needed {}');
  expect((await guarded('enum.ts')).stderr).toContain('loaded tsx');
});

test('the NATS client is not installed with the package, and joining says how to get it', async () => {
  project.write(
    'join.js',
    `import { run } from 'skerry';
    import { joinCluster } from 'skerry/nats';
    const options = { cluster: 'c', node: 'n', connection: { servers: [] } };
    await run((system) => joinCluster(system, options).catch((error) => console.log(error.code, error.message)));`,
  );
  expect(readdirSync(project.modules)).not.toContain('@nats-io');
  const { code, stdout } = await project.node('join.js');
  expect([code, stdout]).toEqual([0, expect.stringMatching(/^ERR_LOAD_FAILED .*install @nats-io\/transport-node/)]);
});
