import { createRequire } from 'node:module';
import { dirname } from 'node:path';

const load = createRequire(import.meta.url);

export function packageRoot(): string {
  return dirname(load.resolve('skerry/package.json'));
}

export function packageVersion(): string {
  return (load('skerry/package.json') as { version: string }).version;
}
