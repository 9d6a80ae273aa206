import { posix } from 'node:path';
import { runInNewContext } from 'node:vm';
import { transform } from 'esbuild';
import type { Files } from './layout.js';

/**
 * Writes each numeric constant out where it is used, which keeps hot functions within V8's budget for inlining and lets
 * a `switch` become a jump table. esbuild does that for enums, but for other constants only when minifying. Its
 * `define` replaces only names that are not declared, so each declaration is first renamed with a `$`.
 */

const NUMBER = /^const ([A-Z][A-Z\d_]*) = (.+);$/gm;
const ARITHMETIC = /^(?:\d[\w.]*|[-+*/%<>|&^~() ])+$/;
/** An object that stands in for an enum: it has a type's name, and holds only whole numbers. */
const TABLE = /^const ([A-Z][a-z]\w*) = \{\n((?: {2}(?:[A-Z]\w*: \d+,?| ?\/?\*.*)\n)+)\};$/gm;
const CHUNK_IMPORT = /^import \{[^}]*\} from "(\..+)";$/gm;
const EXPORT = /^export \{[^}]*\};$/gm;
const LISTED_NAME = /^ {2}(\w+)(?: as (\w+))?/gm;

interface Chunk {
  readonly code: string;
  /** What to write in place of each name. */
  readonly values: Map<string, string>;
  /** The numbers among its exports. */
  readonly exported: Map<string, string>;
}

function findNumbers(text: string): Chunk {
  const values = new Map<string, string>();
  const exported = new Map<string, string>();
  const code = text
    .replace(NUMBER, (line, name, expression: string) => {
      const arithmetic = expression.replace(/\b[A-Z]\w*/g, (other) => `(${values.get(other) ?? other})`);
      const value: unknown = ARITHMETIC.test(arithmetic) ? runInNewContext(arithmetic) : undefined;
      if (!Number.isFinite(value) || Object.is(value, -0)) return line;
      values.set(name, String(value));
      return `const $${name} = ${value};`;
    })
    .replace(TABLE, (_, name, members: string) => {
      values.set(name, `$${name}`);
      for (const [, key, value] of members.matchAll(/^ {2}(\w+): (\d+)/gm)) values.set(`${name}.${key}`, value);
      return `const $${name} = {\n${members}};`;
    })
    .replace(EXPORT, (list) =>
      list.replace(LISTED_NAME, (item, name, alias = name) => {
        const value = values.get(name);
        if (value === undefined) return item;
        if (!value.startsWith('$')) exported.set(alias, value);
        return `  $${name} as ${alias}`;
      }),
    );
  return { code, values, exported };
}

async function writeNumbers(path: string, chunks: Map<string, Chunk>): Promise<[string, string]> {
  const { code, values } = chunks.get(path) as Chunk;
  const reexported = new Set(code.match(EXPORT)?.join().match(/\w+/g));
  const linked = code.replace(CHUNK_IMPORT, (list, from) =>
    list.replace(LISTED_NAME, (item, name, alias = name) => {
      const value = chunks.get(posix.join(path, '..', from))?.exported.get(name);
      if (value === undefined || reexported.has(alias)) return item;
      values.set(alias, value);
      return `  ${name} as $${alias}`;
    }),
  );
  const result = await transform(linked, { define: Object.fromEntries(values), treeShaking: true, format: 'esm' });
  return [path, result.code];
}

export async function inlineNumbers(files: Files): Promise<Files> {
  const chunks = new Map([...files].map(([path, text]) => [path, findNumbers(text)]));
  return new Map(await Promise.all([...files.keys()].map((path) => writeNumbers(path, chunks))));
}
