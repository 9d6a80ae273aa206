import { runInNewContext } from 'node:vm';
import { transform } from 'esbuild';
import { read } from './layout.js';

/**
 * esbuild turns every top-level `const` and `class` into a `var`, which V8 must load at each use, and renames some
 * classes. This undoes both. Its own `keepNames` would add a call to the making of every closure.
 */
export function restoreDeclarations(chunk: string): string {
  const sections = chunk.split(/^(?=\/\/ \S+\.ts$)/m);
  return sections.map(restoreSection).join('');
}

/** esbuild heads the code of each source file with its path, and settles a clash of names by adding a number. */
function restoreSection(section: string): string {
  const path = /^\/\/ (\S+\.ts)\n/.exec(section)?.[1];
  if (path === undefined) return section;
  const declarations = read(path).matchAll(/^(?:export )?(?:abstract )?(const(?! enum )|class|let|var) (\w+)/gm);
  const kinds = new Map([...declarations].map(([, kind, name]) => [name, kind]));
  const sourceName = (name: string): string => (kinds.has(name) ? name : name.replace(/\d+$/, ''));
  const isConstant = (name: string): boolean => ['const', 'class'].includes(kinds.get(sourceName(name)) ?? '');

  let code = section;
  for (const [, name, alias] of section.matchAll(/^var (\w+) = class (_\w+)/gm)) {
    code = code.replace(new RegExp(`\\b${alias}\\b`, 'g'), name);
  }
  return code
    .replace(/^var (\w+) = class\b.*\{$/gm, (line, name) =>
      sourceName(name) === name ? line : `${line} static name = "${sourceName(name)}";`,
    )
    .replace(/^var (\w+) = /gm, (start, name) => (isConstant(name) ? `const ${name} = ` : start));
}

const ARITHMETIC = /^(?:\d[\w.]*|[-+*/%<>|&^~() ])+$/;

/**
 * Writes each numeric constant out where its chunk uses it, which keeps hot functions within V8's budget for inlining
 * and lets a `switch` become a jump table. esbuild does that for enums, but for other constants only when minifying.
 */
export async function inlineNumbers(chunk: string): Promise<string> {
  const numbers = new Map<string, string>();
  let code = chunk.replace(/^const ([A-Z][A-Z\d_]*) = (.+);$/gm, (line, name, expression: string) => {
    const arithmetic = expression.replace(/\b[A-Z]\w*/g, (other) => `(${numbers.get(other) ?? other})`);
    const value: unknown = ARITHMETIC.test(arithmetic) ? runInNewContext(arithmetic) : undefined;
    if (!Number.isFinite(value) || Object.is(value, -0)) return line;
    numbers.set(name, String(value));
    // `define` replaces only names that are not declared, and another chunk may still import this one.
    return `const $${name} = ${value};`;
  });
  code = code.replace(/^export \{[^}]*\};$/gm, (list) =>
    list.replace(/^ {2}(\w+)(?: as (\w+))?/gm, (item, name, alias) =>
      numbers.has(name) ? `  $${name} as ${alias ?? name}` : item,
    ),
  );
  return (await transform(code, { define: Object.fromEntries(numbers), treeShaking: true, format: 'esm' })).code;
}
