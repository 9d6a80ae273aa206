import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';

const checkout = fileURLToPath(new URL('../..', import.meta.url));

// What the package manager and the test runner put in the environment is not there in a user's shell.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(GIT_|VITEST|NODE_PATH$|npm_(package|lifecycle|command))/.test(name),
  ),
);

async function sh(cwd, command, ...args) {
  return (await promisify(execFile)(command, args, { cwd, env, timeout: 300_000 })).stdout;
}

/** Commits the working tree to a new repository, so that the tests see uncommitted work and leave dist/ alone. */
async function snapshot(repository) {
  const listed = await sh(checkout, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const path of listed.split('\0').filter((path) => path && existsSync(join(checkout, path)))) {
    cpSync(join(checkout, path), join(repository, path));
  }
  const settings = ['user.name=test', 'user.email=test@localhost', 'commit.gpgsign=false'].flatMap((s) => ['-c', s]);
  await sh(repository, 'git', 'init', '--quiet');
  await sh(repository, 'git', 'add', '--all');
  await sh(repository, 'git', ...settings, 'commit', '--quiet', '--message=Snapshot');
}

async function install(folder, source) {
  mkdirSync(folder);
  await sh(folder, 'npm', 'init', '--yes');
  await sh(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source);
  return folder;
}

async function pack(repository) {
  symlinkSync(join(checkout, 'node_modules'), join(repository, 'node_modules'), 'junction');
  const printed = await sh(repository, 'npm', 'pack', '--silent');
  return join(repository, printed.trim().split('\n').at(-1));
}

/** Installs the package twice outside the checkout, once for all the tests in this folder. */
export default async function setup(project) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'skerry-package-')));
  const remove = () => rmSync(root, { recursive: true, force: true });
  try {
    const repository = join(root, 'repository');
    await snapshot(repository);
    const [tarball, git] = await Promise.all([
      pack(repository).then((file) => install(join(root, 'from-tarball'), file)),
      install(join(root, 'from-git'), `git+${pathToFileURL(repository)}`),
    ]);
    project.provide('installs', { tarball, git });
  } catch (error) {
    remove();
    throw error;
  }
  return remove;
}
