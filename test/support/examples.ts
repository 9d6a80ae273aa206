import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const BLOCK = /^( *)```(?:ts|typescript)\b.*\n([\s\S]*?)^\1```/gm;
const FILE_NAME = /^\/\/ ([\w-]+(?:\.[\w-]+)*\.ts)\s*\n/;

export function pagesOf(root) {
  const docs = readdirSync(join(root, 'docs'), { recursive: true }).filter((name) => name.endsWith('.md'));
  return ['README.md', ...docs.sort().map((name) => `docs/${name}`)];
}

/**
 * The TypeScript blocks of a page. `files` holds a block's own code under its `name`, and the named blocks before it.
 * `output` is the lines that its `// =>` comments promise.
 */
export function examplesOf(root, page) {
  const text = readFileSync(join(root, page), 'utf8').replaceAll('\r\n', '\n');
  const named = {};
  return [...text.matchAll(BLOCK)].map(({ 2: code, index }) => {
    const fileName = FILE_NAME.exec(code)?.[1];
    if (fileName) named[fileName] = code;
    const name = fileName ?? 'example.ts';
    const output = [...code.matchAll(/\/\/ =>(?: (.*))?$/gm)].map(([, line = '']) => line.trimEnd());
    return { page, line: text.slice(0, index).split('\n').length, name, files: { ...named, [name]: code }, output };
  });
}
