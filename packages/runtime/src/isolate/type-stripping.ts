import { existsSync, readFileSync, realpathSync } from 'node:fs';
import Module, { createRequire, isBuiltin } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * Decides whether Node can run a TypeScript module by itself. Trying is no way to find out, since Node remembers a failed
 * import and may have run part of it. So this reads the module and what it imports, and any doubt means no: the only
 * cost of that is the loading of tsx.
 */

const MAX_FILES = 200;
const COMMENT_OR_STRING = /\/\*[\s\S]*?\*\/|\/\/.*|('(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|`(?:\\[\s\S]|[^`\\])*`)/g;
const SPECIFIER = /(?<![\w$.])(?:from|import|(?:import|require)\s*\()\s*(['"])(.+?)\1/g;
const IMPORT_CLAUSE = /\bimport\s([\w$\s{},*]+?)\bfrom\s*(?=['"])/g;
/** A decorator, an accessor field, or an import whose target only running can tell. */
const NEEDS_COMPILER = /@|\baccessor\s+[\w#]|\b(?:import|require)\s*\((?!\s*''\s*[,)])/;
const MODULE_SYNTAX = /(?<![\w$.])(?:export\b(?!\s*:)|import\b(?!\s*[(:]))/;
const COMMONJS_NAME = /(?<![\w$.])(?:__filename|__dirname|require|module\.exports)\b/;
/** Options that change what a program does, and that Node does not read. */
const COMPILER_OPTION = /"useDefineForClassFields"\s*:\s*false|"(?:paths|baseUrl)"\s*:/;

function nearest(name: string, folder: string): string {
  const path = join(folder, name);
  if (existsSync(path)) return readFileSync(path, 'utf8');
  return dirname(folder) === folder ? '{}' : nearest(name, dirname(folder));
}

/** Throws on syntax that must be compiled, such as an enum. */
function stripTypes(source: string): string {
  const { emitWarning } = process;
  // Node calls this function experimental, and the user, who did not call it, should not be told so.
  process.emitWarning = () => {};
  try {
    return (Module as unknown as { stripTypeScriptTypes(source: string): string }).stripTypeScriptTypes(source);
  } finally {
    process.emitWarning = emitWarning;
  }
}

/** Leaves what runs: of a template only its expressions, and of other strings nothing. */
function withoutText(code: string): string {
  const expressions = (template: string): string => template.match(/\$\{[^}]*/g)?.join(' ') ?? '';
  return code.replace(COMMENT_OR_STRING, (text) => (text[0] === '`' ? `(${expressions(text)})` : "''"));
}

/** A compiler drops an import that is used only as a type. Node looks for it, and fails. */
function importsOnlyValues(code: string): boolean {
  const used = new Set(code.replace(IMPORT_CLAUSE, '').match(/(?<![\w$]|[^.]\.)[\w$]+(?![\w$]|:)/g));
  const names = [...code.matchAll(IMPORT_CLAUSE)].flatMap(
    ([, clause]) => clause.match(/[\w$]+(?=\s*(?:[,}]|$))/g) ?? [],
  );
  return names.every((name) => used.has(name));
}

function hasDeclaredFormat(path: string, code: string): boolean {
  const type: unknown = path.endsWith('.ts') && JSON.parse(nearest('package.json', dirname(path))).type;
  return path.endsWith('.mts') || type === 'module' ? !COMMONJS_NAME.test(code) : !MODULE_SYNTAX.test(code);
}

/** The file to read next, if any. Throws where Node would not find the import as it is written. */
function follow(name: string, parent: string): string | undefined {
  if (isBuiltin(name)) return undefined;
  if (name.startsWith('.')) return realpathSync(join(dirname(parent), name));
  const path = createRequire(parent).resolve(name);
  const isCompleted = ['.js', '/index.js', '.json'].some((ending) => path.endsWith(join(name + ending)));
  if (path.endsWith('.json') || (isCompleted && /^(?:@[^/]+\/)?[^@/]+\//.test(name))) throw new Error(name);
  return name.startsWith('#') || /\.[cm]?tsx?$/.test(path) ? path : undefined;
}

function canRunAll(entry: string): boolean {
  const paths = new Set([entry]);
  for (const path of paths) {
    if (paths.size > MAX_FILES || !/^\.[cm]?[jt]s$/.test(extname(path))) return false;
    const isTypeScript = path.endsWith('ts');
    if (isTypeScript && /[\\/]node_modules[\\/]/.test(path)) return false;
    const source = readFileSync(path, 'utf8');
    const code = (isTypeScript ? stripTypes(source) : source).replace(COMMENT_OR_STRING, (_, text = ' ') => text);
    const bare = withoutText(code);
    if (NEEDS_COMPILER.test(bare)) return false;
    if (isTypeScript && !(importsOnlyValues(bare) && hasDeclaredFormat(path, bare))) return false;
    for (const [, , name] of code.matchAll(SPECIFIER)) paths.add(follow(name, path) ?? entry);
  }
  return true;
}

export function isStrippingEnough(url: string): boolean {
  // Before 24, Node warns when it strips types, and lacks syntax that tsx provides, such as `using`.
  if (Number.parseInt(process.versions.node, 10) < 24 || !Reflect.get(process.features, 'typescript')) return false;
  try {
    return (
      !COMPILER_OPTION.test(nearest('tsconfig.json', process.cwd())) && canRunAll(realpathSync(fileURLToPath(url)))
    );
  } catch {
    return false;
  }
}
