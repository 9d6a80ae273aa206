import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { transform } from 'esbuild';
import { afterAll, beforeAll, test } from 'vitest';
import { natsServerPath, startServer } from './cluster/nats-server.js';
import { examplesOf, pagesOf } from './support/examples.js';
import { runProgram } from './support/program.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const examples = pagesOf(root).flatMap((page) => examplesOf(root, page));
const needsServer = ({ files, name }) => files[name].includes('NATS_URL');
const server = natsServerPath && (await startServer());
let workspace = '';

/** Each example has a folder of its own, named so that an error's path leads back to its page and line. */
const folderOf = ({ page, line }) => join(workspace, 'examples', `${page}-${line}`);

async function writeExample(example) {
  const folder = folderOf(example);
  mkdirSync(folder, { recursive: true });
  for (const [name, source] of Object.entries(example.files)) {
    writeFileSync(join(folder, name), source);
    // A block that does not parse fails its own test, not every test.
    const { code } = await transform(source, { loader: 'ts', target: 'node20.19' }).catch((error) => ({
      code: `throw new SyntaxError(${JSON.stringify(error.message)});`,
    }));
    writeFileSync(join(folder, name.replace(/\.ts$/, '.js')), code);
  }
}

beforeAll(async () => {
  workspace = realpathSync(mkdtempSync(join(tmpdir(), 'skerry-docs-')));
  writeFileSync(join(workspace, 'package.json'), '{ "type": "module" }');
  // Examples find the built package first, and above it whatever the workspace has installed.
  mkdirSync(join(workspace, 'examples/node_modules'), { recursive: true });
  symlinkSync(root, join(workspace, 'examples/node_modules/skerry'), 'junction');
  symlinkSync(join(root, 'node_modules'), join(workspace, 'node_modules'), 'junction');
  await Promise.all(examples.map(writeExample));
});

afterAll(async () => {
  rmSync(workspace, { recursive: true, force: true });
  await server?.remove();
});

test('every example type-checks', async ({ expect }) => {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    target: 'es2023',
    types: ['node'],
  };
  const files = examples.map((example) => join(folderOf(example), example.name));
  writeFileSync(join(workspace, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  const result = await runProgram(join(root, 'node_modules/typescript/bin/tsc'), [], { cwd: workspace });
  expect(result.stdout).toBe('');
  expect(result.code).toBe(0);
});

for (const example of examples.filter((each) => server || !needsServer(each))) {
  test.concurrent(`${example.page}:${example.line} prints what its comments say`, async ({ expect }) => {
    const env = { ...process.env, NATS_URL: server?.address };
    const program = example.name.replace(/\.ts$/, '.js');
    const { code, stdout, stderr } = await runProgram(program, [], { cwd: folderOf(example), env });
    expect(code, stderr).toBe(0);
    expect(stdout, stderr).toBe(example.output.map((line) => `${line}\n`).join(''));
  });
}
