import { mkdirSync, mkdtempSync, readFileSync, realpathSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createProject, fromCheckout, printed } from './project.js';

const page = readFileSync(fromCheckout('docs/modules.md'), 'utf8');
const recipeOf = (bundler) => new RegExp(`^// ${bundler}\\.mjs\\n.*?(?=^\`\`\`)`, 'ms').exec(page)[0];

/** Builds by the recipe in the docs, after the given changes, and runs the result with the source gone. */
async function buildAndRun(bundler, changes = {}, { hasPackage = false } = {}) {
  const project = createProject({ fixtures: 'bundlers' });
  mkdirSync(join(project.folder, 'node_modules'));
  const installed = realpathSync(fromCheckout(`node_modules/${bundler}`));
  symlinkSync(installed, join(project.folder, 'node_modules', bundler), 'junction');
  let recipe = recipeOf(bundler);
  for (const [from, to] of Object.entries(changes)) {
    expect(recipe).toContain(from);
    recipe = recipe.replace(from, to);
  }
  project.write('build.mjs', recipe);
  expect(await project.node('build.mjs')).toMatchObject({ code: 0 });

  const empty = realpathSync(mkdtempSync(join(tmpdir(), 'skerry-bundle-')));
  onTestFinished(() => rmSync(empty, { recursive: true }));
  const dist = join(empty, 'dist');
  renameSync(join(project.folder, 'dist'), dist);
  rmSync(join(project.folder, 'src'), { recursive: true });
  if (hasPackage) symlinkSync(project.modules, join(empty, 'node_modules'), 'junction');
  return { result: await project.node(join(dist, 'main.js')), dist, source: join(project.folder, 'src') };
}

function expectFailure(result, ...texts) {
  expect(result).toMatchObject({ code: 1, stdout: '' });
  for (const text of ['ERR_LOAD_FAILED', 'docs/modules.md', ...texts]) expect(result.stderr).toContain(text);
}

const noEntry = { ", entry: 'skerry/entry'": '' };

test.each(['esbuild', 'webpack'])('the recipe for %s runs from an empty folder', async (bundler) => {
  expect((await buildAndRun(bundler)).result).toEqual(printed('3 false'));
});

test('a bundle that leaves the package out runs beside it', async () => {
  const changes = { ...noEntry, 'bundle: true': "bundle: true, external: ['skerry']" };
  expect((await buildAndRun('esbuild', changes, { hasPackage: true })).result).toEqual(printed('3 false'));
});

test("a build without the threads' entry names the missing file", async () => {
  const { result, dist } = await buildAndRun('esbuild', noEntry);
  expectFailure(result, `cannot start threads from ${join(dist, 'entry.js')}`);
});

test('a build whose entry points share nothing names the second copy', async () => {
  const { result } = await buildAndRun('esbuild', { 'splitting: true,': '' });
  expectFailure(result, 'dist/main.js holds a second copy');
});

test("a build that writes in the source's path names that path", async () => {
  const changes = {
    "entry: 'skerry/entry',": '',
    'module: { parser: { javascript: { importMeta: false, createRequire: false } } }': "externals: ['skerry']",
  };
  const { result, source } = await buildAndRun('webpack', changes, { hasPackage: true });
  expectFailure(result, `${join(source, 'isolates.js')}: there is no such file`);
});

test("a bundle with the tasks' entry offloads, with piscina beside it", async () => {
  const changes = { "'./src/main.js'": "'./src/offloads.js', 'task-entry': 'skerry/task-entry'" };
  expect((await buildAndRun('esbuild', changes, { hasPackage: true })).result).toEqual(printed('42'));
});
