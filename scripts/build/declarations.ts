import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { promisify } from 'node:util';
import { type Files, outputOf, PUBLIC_ENTRIES, ROOT, read, specifier } from './layout.js';

const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');
const IMPORT = /(?<=\bfrom |\bimport[ (])(['"])([.#][^'"]*)\1/g;
/** Without @types/node, a project has `Disposable` only if its `lib` names it. */
const DISPOSABLE_LIB = '/// <reference lib="esnext.disposable" />\n';

const aliases: Record<string, [string]> = JSON.parse(read('tsconfig.base.json')).compilerOptions.paths;

/** The declarations that the public entries reach. Checking types is left to `pnpm typecheck`. */
export async function declarations(): Promise<Files> {
  const folder = mkdtempSync(join(tmpdir(), 'skerry-types-'));
  try {
    const args = [TSC, '-p', 'tsconfig.build.json', '--outDir', join(folder, 'dist')];
    await promisify(execFile)(process.execPath, args, { cwd: ROOT }).catch((error) => {
      throw new Error(`tsc failed:\n${error.stdout}${error.stderr}`);
    });
    return collect(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Follows imports from the entries, and turns the source's `#` aliases into relative paths on the way. */
function collect(folder: string): Files {
  const files: Files = new Map();
  const modules = new Set(PUBLIC_ENTRIES.map(outputOf));
  for (const module of modules) {
    const path = module.replace(/\.js$/, '.d.ts');
    const text = readFileSync(join(folder, path), 'utf8').replace(IMPORT, (_, _quote, name: string) => {
      const target = posix.join(name.startsWith('#') ? outputOf(aliases[name][0]) : `${module}/../${name}`);
      modules.add(target);
      return `'${specifier(module, target)}'`;
    });
    files.set(path, /\bDisposable\b/.test(text) ? DISPOSABLE_LIB + text : text);
  }
  return files;
}
