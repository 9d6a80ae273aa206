import { mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createProject, fromCheckout, printed } from './project.js';

const launchers = {
  tsx: (project, file) => project.node(join(project.modules, '.bin/tsx'), [file]),
  'node --import tsx': (project, file) => project.node(file, [], ['--import', 'tsx']),
  'skerry run': (project, file) => project.skerry('run', file),
};

describe.each(['module', 'commonjs', 'no type'])('in a package of type: %s', (type) => {
  const project = createProject({ type, fixtures: 'typescript' });

  describe.each(Object.entries(launchers))('under %s', (_, launch) => {
    test('an isolate that uses an enum and imports a .ts file answers', async () => {
      expect(await launch(project, 'app.ts')).toEqual(printed('Square on a worker'));
    });

    if (type !== 'commonjs') return;

    test('a CommonJS isolate answers an ES module', async () => {
      expect(await launch(project, 'mixed.mts')).toEqual(printed('Triangle'));
    });

    test('require and import give one copy of the package', async () => {
      expect(await launch(project, 'one-copy.ts')).toEqual(printed('true true'));
    });
  });

  test('the isolate answers under vitest with no options', async () => {
    const vitest = realpathSync(fromCheckout('node_modules/vitest'));
    mkdirSync(join(project.folder, 'node_modules'));
    symlinkSync(vitest, join(project.folder, 'node_modules/vitest'), 'junction');
    const result = await project.node(join(vitest, 'vitest.mjs'), ['run']);
    expect(result).toMatchObject({ code: 0, stderr: '', stdout: expect.stringContaining('1 passed') });
  });
});
