import { posix } from 'node:path';
import { type Files, SUBPATHS, specifier } from './layout.js';

/**
 * What `require` loads where Node can require an ES module, so that it shares one copy of the runtime with `import`.
 * It takes two steps. A file that a loader hook has compiled gets a lesser `require`, which cannot load an ES module, so
 * the first step makes a real one. And tsx's CommonJS hook compiles any `.js` or `.mjs` module into a copy of its own,
 * but leaves a file with no extension to Node.
 */
export function requireEntries(): Files {
  return new Map(
    SUBPATHS.flatMap((subpath): [string, string][] => {
      const first = posix.normalize(subpath['module-sync']);
      const second = posix.join(first, '../required');
      return [
        [second, `export * from '${specifier(second, subpath.default)}';\n`],
        [first, "module.exports = require('node:module').createRequire(__filename)('./required');\n"],
      ];
    }),
  );
}
