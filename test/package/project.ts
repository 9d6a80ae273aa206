import { cpSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inject } from 'vitest';
import { runProgram } from '../support/program.js';

export const fromCheckout = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(VITEST|NODE_PATH$)/.test(name)));

/** A user's project that holds the files of one folder of fixtures, and finds the installed package above it. */
export function createProject({ source = 'tarball', type = 'module', fixtures = undefined } = {}) {
  const modules = join(inject('installs')[source], 'node_modules');
  const folder = mkdtempSync(join(modules, '../my project é-'));
  const write = (name, text) => writeFileSync(join(folder, name), text);
  // By its version, `npm init` writes either "commonjs" or no type.
  write('package.json', JSON.stringify(type === 'no type' ? {} : { type }));
  if (fixtures) cpSync(fromCheckout(`test/package/fixtures/${fixtures}`), folder, { recursive: true });
  const node = (file, args = [], flags = []) => runProgram(file, args, { cwd: folder, env, flags });
  return { folder, modules, write, node, skerry: (...args) => node(join(modules, '.bin/skerry'), args) };
}

/** The result of a program that printed these lines, and nothing else, and ended well. */
export const printed = (...lines) => ({ code: 0, signal: null, stdout: `${lines.join('\n')}\n`, stderr: '' });
