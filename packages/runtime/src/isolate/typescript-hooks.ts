import { readFileSync } from 'node:fs';
import Module, { type ResolveFnOutput, type ResolveHook, type ResolveHookContext } from 'node:module';

/**
 * tsx compiles TypeScript, but takes every `.ts` file outside a `"type": "module"` package for CommonJS, where there is
 * no top-level `await`. A hook beneath tsx's own lets the file's text decide instead. Node may load this module on its
 * thread for hooks, so it imports nothing from the runtime.
 */

const COMMENT = /\/\*[\s\S]*?\*\/|(?<!:)\/\/.*/g;
const COMMONJS = /(?<![\w$.])(?:__filename\b|__dirname\b|require\s*[(.]|module\.exports\b|exports\.\w|export\s*=)/;

function needsCommonJs(source: string): boolean {
  const code = source.replace(COMMENT, '');
  return COMMONJS.test(code) && !code.includes('import.meta');
}

function withFormat(resolved: ResolveFnOutput, { conditions }: ResolveHookContext): ResolveFnOutput {
  if (!resolved.url.startsWith('file:') || resolved.format?.startsWith('module')) return resolved;
  const url = new URL(resolved.url);
  if (!/\.tsx?$/.test(url.pathname) || ![...conditions].includes('import')) return resolved;
  return needsCommonJs(readFileSync(url, 'utf8')) ? resolved : { ...resolved, format: 'module' };
}

/** Node finds this by its name. */
export const resolve: ResolveHook = async (specifier, context, next) =>
  withFormat(await next(specifier, context), context);

type Resolve<Rest extends unknown[] = []> = (
  name: string,
  context: ResolveHookContext,
  ...rest: Rest
) => ResolveFnOutput;
type SynchronousHooks = { registerHooks(hooks: { resolve: Resolve<[next: Resolve]> }): void };

/** The releases on which tsx uses synchronous hooks. Those run above all others, so ours must be of the same kind. */
function hasSynchronousHooks(): boolean {
  const [major, minor, patch] = process.versions.node.split('.').map(Number);
  const isFrom = (first: number, fix: number): boolean => minor > first || (minor === first && patch >= fix);
  return (
    major > 25 || (major === 25 && isFrom(1, 0)) || (major === 24 && isFrom(11, 1)) || (major === 22 && isFrom(22, 3))
  );
}

/** No bundler can hold tsx, which runs a native program, so this hides its name from them. */
const importUnbundled = (name: string): Promise<{ register(): unknown }> => import(/* webpackIgnore: true */ name);

export async function install(): Promise<void> {
  const [esm, commonJs] = await Promise.all(['tsx/esm/api', 'tsx/cjs/api'].map(importUnbundled));
  if (hasSynchronousHooks()) {
    (Module as unknown as SynchronousHooks).registerHooks({
      resolve: (specifier, context, next) => withFormat(next(specifier, context), context),
    });
  } else {
    Module.register(import.meta.url);
  }
  commonJs.register();
  esm.register();
}
