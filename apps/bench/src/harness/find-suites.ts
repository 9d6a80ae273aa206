import { readdirSync } from 'node:fs';
import type { Suite } from './row.js';

/** Every suite by its file's name, so that adding one edits no other file. */
export async function findSuites(): Promise<Map<string, Suite>> {
  const folder = new URL('../suites/', import.meta.url);
  const suites = new Map<string, Suite>();
  for (const file of readdirSync(folder).sort()) {
    const name = /^(.+)\.suite\.[jt]s$/.exec(file)?.[1];
    if (!name) continue;
    const suite: Suite | undefined = (await import(new URL(file, folder).href)).default;
    if (!Array.isArray(suite?.rows)) throw new Error(`${file} must export { rows } as its default`);
    suites.set(name, suite);
  }
  return suites;
}
