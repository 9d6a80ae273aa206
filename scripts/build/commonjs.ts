import { posix } from 'node:path';
import { transform } from 'esbuild';
import { COMLINK_MODULE, type Files, outputOf, PUBLIC_ENTRIES } from './layout.js';

const RELATIVE_IMPORT = /(?<=\bfrom |\bimport[ (])"(\.[^"]*)\.js"/g;
const OWN_URL = '"use strict";\nconst ownUrl = require("node:url").pathToFileURL(__filename).href;';

/**
 * A `.cjs` twin of each file that the public entries reach, for loaders that cannot require an ES module, such as jest's.
 * Threads have Node's own loader, so they run the ES modules that lie beside these.
 */
export async function commonJs(modules: Files): Promise<Files> {
  const files: Files = new Map();
  const paths = new Set(PUBLIC_ENTRIES.map(outputOf));
  for (const path of paths) {
    const linked = (modules.get(path) as string)
      .replaceAll(COMLINK_MODULE, 'comlink')
      .replace(RELATIVE_IMPORT, (_, name: string) => {
        paths.add(posix.join(path, '..', `${name}.js`));
        return `"${name}.cjs"`;
      })
      // jest refuses `import()` unless Node is started with a flag.
      .replace(/\bimport\(("[^"]+")\)/g, 'Promise.resolve().then(() => require($1))');
    const { code } = await transform(linked, {
      format: 'cjs',
      banner: linked.includes('import.meta.url') ? OWN_URL : '"use strict";',
      define: { 'import.meta.url': 'ownUrl' },
    });
    files.set(path.replace(/\.js$/, '.cjs'), code);
  }
  return files;
}
