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
  const source = read(path);
  const declarations = source.matchAll(/^(?:export )?(?:abstract )?(const(?! enum )|class|let|var) (\w+)/gm);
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
    .replace(/^var (\w+) = /gm, (start, name) => (isConstant(name) ? `const ${name} = ` : start))
    .replace(/^var (?=\{)/gm, (start) => (/^(?:let|var) \{/m.test(source) ? start : 'const '));
}
