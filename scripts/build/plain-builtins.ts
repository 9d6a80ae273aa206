import { CHUNK_FOLDER, type Files } from './layout.js';

const RUNTIME = `dist/${CHUNK_FOLDER}/`;
const BUILTIN_IMPORT = /^import (?:(\w+)(?:, )?)?(\{[^}]*\})? from ("node:[\w/]+");$/gm;

/**
 * To import a built-in, Node wraps it in an ES module and reads all its exports, which loads those that are lazy. Each
 * thread would pay for that, so the runtime takes the objects as they are.
 */
export function plainBuiltins(modules: Files): Files {
  return new Map([...modules].map(([path, text]) => [path, path.startsWith(RUNTIME) ? rewrite(text) : text]));
}

function rewrite(text: string): string {
  return text.replace(BUILTIN_IMPORT, (_, whole: string | undefined, names: string | undefined, builtin: string) =>
    [whole, names?.replaceAll(' as ', ': ')]
      .filter((binding) => binding !== undefined)
      .map((binding) => `const ${binding} = process.getBuiltinModule(${builtin});`)
      .join('\n'),
  );
}
