import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { bundle } from './build/bundle.js';
import { commonJs } from './build/commonjs.js';
import { declarations } from './build/declarations.js';
import { inspectorPage } from './build/inspector-page.js';
import { type Files, filesUnder, ROOT, read } from './build/layout.js';
import { plainBuiltins } from './build/plain-builtins.js';
import { requireEntries } from './build/require-entries.js';

/** Writes dist/. Files of earlier builds stay, because a running program may need them; `--prune` removes them. */

function write(path: string, text: string): void {
  const target = join(ROOT, path);
  if (existsSync(target) && read(path) === text) return;
  const draft = `${target}.${process.pid}.tmp`;
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(draft, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  renameSync(draft, target);
}

function prune(kept: Files): void {
  // In reverse, a folder comes after what it holds.
  for (const path of filesUnder('dist').sort().reverse()) {
    const target = join(ROOT, path);
    const isStale = statSync(target).isDirectory() ? readdirSync(target).length === 0 : !kept.has(path);
    if (isStale) rmSync(target, { recursive: true });
  }
}

const [types, page, modules] = await Promise.all([declarations(), inspectorPage(), bundle()]);
const code: Files = new Map([...page, ...modules]);
const files: Files = new Map([...types, ...plainBuiltins(code), ...(await commonJs(code)), ...requireEntries()]);
for (const [path, text] of files) write(path, text);
if (process.argv.includes('--prune')) prune(files);
