const TYPESCRIPT = /\.[cm]?tsx?(?:[?#].*)?$/;

let typeScriptSupport: Promise<unknown> | undefined;

/** Imports a user's module. TypeScript support is loaded only if one needs it. */
export async function importModule(url: string): Promise<unknown> {
  if (TYPESCRIPT.test(url)) {
    typeScriptSupport ??= import('tsx/esm/api').then(({ register }) => register());
    await typeScriptSupport;
  }
  return import(url);
}
