const TYPESCRIPT = /\.[cm]?tsx?(?:[?#].*)?$/;

let typeScriptSupport: Promise<void> | undefined;

/** Imports a user's module. TypeScript support is loaded only if one needs it. */
export async function importModule(url: string): Promise<unknown> {
  if (TYPESCRIPT.test(url)) {
    typeScriptSupport ??= import('./typescript-hooks.js').then(({ install }) => install());
    await typeScriptSupport;
  }
  return import(url);
}
