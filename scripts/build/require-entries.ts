import { posix } from 'node:path';
import { type Files, SUBPATHS, specifier } from './layout.js';

/**
 * What `require` loads. tsx's CommonJS hook compiles any `.js` or `.mjs` module into a copy of its own, and a second
 * copy of the runtime knows none of the first one's isolates. It leaves a file with no extension to Node, which loads
 * it as an ES module, and so shares the one copy.
 */
export function requireEntries(): Files {
  return new Map(
    SUBPATHS.map((subpath) => [
      posix.normalize(subpath.require),
      `export * from '${specifier(subpath.require, subpath.default)}';\n`,
    ]),
  );
}
