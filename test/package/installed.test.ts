import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { createProject, fromCheckout, printed } from './project.js';

const manifest = JSON.parse(readFileSync(fromCheckout('package.json'), 'utf8'));
const example = /^```ts\n(.*?)^```/ms.exec(readFileSync(fromCheckout('README.md'), 'utf8'))[1];

describe.each(['tarball', 'git'])('installed from %s', (source) => {
  test.each(['module', 'commonjs', 'no type'])("the README's example runs in a package of type: %s", async (type) => {
    const project = createProject({ source, type });
    project.write('app.ts', example);
    expect(await project.skerry('run', 'app.ts')).toEqual(printed('6'));
  });

  test('the command is executable and prints its version', async () => {
    const { folder, modules } = createProject({ source });
    const { stdout } = await promisify(execFile)(join(modules, '.bin/skerry'), ['--version'], { cwd: folder });
    expect(stdout).toBe(`${manifest.version}\n`);
  });

  test('a wrong argument gets one line and a non-zero exit', async () => {
    const result = await createProject({ source }).skerry('--wrong');
    expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(/^.*--wrong.*\n$/) });
  });

  test('the demo counts the words of a file', async () => {
    const project = createProject({ source });
    project.write('text.txt', 'Sea, rock; sea.\nSEA rock gull');
    const result = await project.skerry('demo', 'words', 'text.txt', '--top', '2', '--json');
    expect(result).toMatchObject({ code: 0, stderr: '' });
    expect(JSON.parse(result.stdout)).toEqual({ total: 6, top: Object.entries({ sea: 3, rock: 2 }) });
  });

  test("with no path, the demo reads the package's own docs", async () => {
    const result = await createProject({ source }).skerry('demo');
    expect(result).toMatchObject({ code: 0, stderr: '', stdout: expect.stringMatching(/\bthe\b/) });
  });

  test('the types are exact, refuse mistakes and compile with every check on', async () => {
    const project = createProject({ source, fixtures: 'types' });
    project.write('app.ts', example);
    const strict = ['--strict', '--skipLibCheck', 'false', '--noEmit', '--module', 'nodenext', '--target', 'es2022'];
    const nodeTypes = ['--types', 'node', '--typeRoots', fromCheckout('node_modules/@types')];
    const tsc = fromCheckout('node_modules/typescript/bin/tsc');
    expect(await project.node(tsc, [...strict, ...nodeTypes, 'app.ts', 'usage.ts'])).toMatchObject({
      code: 0,
      stdout: '',
    });
  });
});
