import { existsSync } from 'node:fs';

const TYPESCRIPT = /\.[cm]?tsx?(?:[?#].*)?$/;

let compiler: Promise<void> | undefined;

async function prepareForTypeScript(url: string): Promise<void> {
  if (compiler === undefined && (await import('./type-stripping.js')).isStrippingEnough(url)) return;
  compiler ??= import('./typescript-hooks.js').then(({ install }) => install());
  await compiler;
}

/** Imports a user's module. TypeScript support is loaded only if one needs it. */
export async function importModule(url: string): Promise<unknown> {
  try {
    if (TYPESCRIPT.test(url)) await prepareForTypeScript(url);
    return await import(/* webpackIgnore: true */ url);
  } catch (cause) {
    if (!url.startsWith('file:') || existsSync(new URL(url))) throw cause;
    const advice = 'deploy it, and let no bundler rewrite import.meta.url (see skerry/docs/modules.md)';
    throw new Error(`there is no such file; ${advice}`, { cause });
  }
}
