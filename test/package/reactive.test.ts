import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { createContext, runInContext } from 'node:vm';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { createProject, fromCheckout } from './project.js';

const project = createProject();

async function bundle(contents, options = {}) {
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: project.folder },
    bundle: true,
    platform: 'browser',
    format: 'esm',
    target: 'es2022',
    write: false,
    metafile: true,
    ...options,
  });
  return { code: outputFiles[0].text, metafile };
}

const WEB_GLOBALS = `AbortController AbortSignal DOMException Event EventTarget ReadableStream URL URLSearchParams
  clearInterval clearTimeout performance queueMicrotask setInterval setTimeout structuredClone`.split(/\s+/);

/** Whether a new context has `Symbol.dispose` depends on the version of Node, so tests that care choose. */
const symbolsWith = (dispose) => `{
  const Native = Symbol;
  const names = Object.getOwnPropertyNames(Native).filter((name) => !/^(length|name|prototype)$|dispose/i.test(name));
  globalThis.Symbol = Object.assign((text) => Native(text), Object.fromEntries(names.map((name) => [name, Native[name]])));
  ${dispose ? "Symbol.dispose = Native('Symbol.dispose');" : ''}
}`;

/** Runs the module's default export among web globals alone, and gives what it returns. */
async function inBrowser(source, prelude = '') {
  const { code } = await bundle(source, { format: 'iife', globalName: 'page' });
  const context = createContext(Object.fromEntries(WEB_GLOBALS.map((name) => [name, globalThis[name]])));
  runInContext(prelude, context);
  return structuredClone(await runInContext(`${code}; page.default()`, context));
}

describe.each(['skerry/reactive', 'skerry/router'])('%s', (entry) => {
  test('bundles from its own files alone, and uses neither process nor Buffer', async () => {
    const { code, metafile } = await bundle(`export * from '${entry}'`, { minifyWhitespace: true });
    expect(Object.keys(metafile.inputs).filter((path) => !/^<stdin>$|\/skerry\/dist\//.test(path))).toEqual([]);
    expect(Object.values(metafile.outputs)[0].imports).toEqual([]);
    expect(code.match(/(?<![.\w])(process\.\w+|Buffer\.\w+|require\(["']|import\.meta)/g)).toBeNull();
  });

  test('loads among web globals, and adds none', async () => {
    const source = `import * as all from '${entry}';
      export default () => ({
        count: Object.keys(all).length,
        added: Object.keys(globalThis).filter((name) => !before.includes(name)),
      });`;
    const { count, added } = await inBrowser(source, 'const before = Object.keys(globalThis);');
    expect(count).toBeGreaterThan(0);
    expect(added).toEqual(['page']);
  });

  test('leaves only a few constants in a bundle that uses none of it', async () => {
    const { code } = await bundle(`import '${entry}'`, { minify: true });
    expect(code.length).toBeLessThan(4096);
  });
});

test('a bundle holds lists, resources and routes only if they are imported', async () => {
  const marks = { list: 'ListNode', resource: 'ResourceNode', routes: 'ERR_UNPRINTABLE_PAGE' };
  async function partsWith(names) {
    const { code } = await bundle(`export { ${names} } from './everything.js'`);
    return Object.keys(marks).filter((part) => code.includes(marks[part]));
  }
  project.write('everything.js', "export * from 'skerry/reactive'; export * from 'skerry/router';");
  expect(await partsWith('computed, effect, emitter, signal')).toEqual([]);
  for (const part of Object.keys(marks)) expect(await partsWith(part)).toEqual([part]);
});

test('routes alone do not bring in signals', async () => {
  const hasSignals = async (names) =>
    (await bundle(`export { ${names} } from 'skerry/router'`)).code.includes('SignalNode');
  expect([await hasSignals('router'), await hasSignals('param, route, routes')]).toEqual([true, false]);
});

test('signals, streams and async iteration run among web globals', async () => {
  const source = `import { batch, computed, effect, from, signal } from 'skerry/reactive';
    export default async () => {
      const count = signal(1);
      const double = computed(() => count.get() * 2);
      const effects = [];
      const logger = effect(() => void effects.push(double.get()));
      batch(() => [2, 3].forEach((n) => count.set(n)));
      logger.dispose();
      const looped = [];
      for await (const n of double) {
        if (looped.push(n) === 2) break;
        count.set(4);
      }
      // Long enough that the stream has to make way for other work.
      let sum = 0;
      const numbers = from(Array.from({ length: 100000 }, (_, n) => n));
      for await (const n of numbers.mapAsync(async (n) => n % 2, { concurrency: 4 })) sum += n;
      return { effects, looped, sum, isWired: count.isWired };
    };`;
  expect(await inBrowser(source)).toEqual({ effects: [2, 6], looped: [6, 8], sum: 50_000, isWired: false });
});

test('a router navigates among web globals', async () => {
  const source = `import { memoryHistory, param, route, router, routes } from 'skerry/router';
    export default () => {
      const site = routes([route('home', '/'), route('user', '/users/:id', { params: { id: param.int } })]);
      const app = router(site, { history: memoryHistory('/') });
      const pages = [];
      app.page.subscribe((page) => pages.push(site.print(page)));
      app.push({ kind: 'user', id: 7 });
      return pages;
    };`;
  expect(await inBrowser(source)).toEqual(['/', '/users/7']);
});

test('an AbortSignal or a timeout ends subscriptions and waits among web globals', async () => {
  const source = `import { emitter, signal } from 'skerry/reactive';
    export default async () => {
      const [events, state, controller] = [emitter(), signal(0), new AbortController()];
      const options = { signal: controller.signal };
      events.subscribe(() => {}, options);
      state.subscribe(() => {}, options);
      const waits = [events.next(options), events.next({ timeout: 1 })];
      const wired = [events.isWired, state.isWired];
      controller.abort('enough');
      const reasons = await Promise.all(waits.map((wait) => wait.catch((error) => error.code ?? error)));
      return [wired, reasons, [events.isWired, state.isWired]];
    };`;
  expect(await inBrowser(source)).toEqual([
    [true, true],
    ['enough', 'ERR_TIMEOUT'],
    [false, false],
  ]);
});

test.each([
  ['with', true],
  ['without', false],
])('using disposes of subscriptions, effects and scopes, %s Symbol.dispose', async (_, dispose) => {
  const source = `import { effect, emitter, scope, signal } from 'skerry/reactive';
    export default () => {
      const sources = [emitter(), signal(0), signal(0), signal(0)];
      const wired = () => sources.filter((source) => source.isWired).length;
      let inside;
      {
        using a = sources[0].subscribe(() => {});
        using b = sources[1].subscribe(() => {});
        using c = effect(() => void sources[2].get());
        using d = scope(() => sources[3].subscribe(() => {}));
        inside = wired();
      }
      return [inside, wired(), 'dispose' in Symbol];
    };`;
  expect(await inBrowser(source, symbolsWith(dispose))).toEqual([4, 0, dispose]);
});

test.each([true, false])('using accepts a router (Symbol.dispose: %s)', async (dispose) => {
  const source = `import { memoryHistory, route, router, routes } from 'skerry/router';
    export default () => {
      using app = router(routes([route('home', '/')]), { history: memoryHistory('/') });
      return app.page.get().kind;
    };`;
  expect(await inBrowser(source, symbolsWith(dispose))).toBe('home');
});

test('the types need only the dom library, not @types/node', async () => {
  project.write(
    'page.ts',
    `import { computed, emitter, signal } from 'skerry/reactive';
    export * as router from 'skerry/router';
    const count = signal(1);
    export const label: string = computed(() => count.get().toFixed()).get();
    using _subscription = count.subscribe(() => {}, { signal: new AbortController().signal });
    for await (const key of emitter<string>()) document.title = key;
    // @ts-expect-error
    count.set('one');
    // @ts-expect-error
    process.exit();`,
  );
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: false,
    module: 'esnext',
    moduleResolution: 'bundler',
    target: 'es2022',
    lib: ['es2022', 'dom'],
    types: [],
  };
  project.write('tsconfig.json', JSON.stringify({ compilerOptions, files: ['page.ts'] }));
  expect(await project.node(fromCheckout('node_modules/typescript/bin/tsc'))).toMatchObject({ code: 0, stdout: '' });
});

test('type tests are not shipped', () => {
  const files = readdirSync(join(project.modules, 'skerry'), { recursive: true });
  expect(files.filter((path) => /\.types\./.test(path))).toEqual([]);
});
