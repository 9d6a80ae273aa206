import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { SkerryError } from 'skerry/reactive';
import { checkFunction, invalidArgument } from '#reactive';
import type { Isolate, IsolateDefinition } from '../api/isolate.js';
import { quote } from '../errors.js';
import { checkName } from '../options.js';

export type Setup = (self: Isolate<unknown>, args: unknown) => unknown;

export class Definition {
  constructor(
    /** A URL. */
    readonly module: string,
    readonly name: string,
    /** Or a task's body. */
    readonly setup: Setup,
    readonly kind: 'isolate' | 'task' = 'isolate',
  ) {}
}

/** This thread's definitions, by module and name. */
const registry = new Map<string, Map<string, Definition>>();

export function findDefinition(module: string, name: string): Definition | undefined {
  return registry.get(module)?.get(name);
}

export function definedNames(module: string): string[] {
  return [...(registry.get(module)?.keys() ?? [])];
}

export function checkDefinition(definition: unknown): asserts definition is Definition {
  if (!(definition instanceof Definition)) throw invalidArgument('the definition', 'made by defineIsolate', definition);
}

export function urlOf(module: string | URL): string {
  if (module instanceof URL) return module.href;
  if (typeof module === 'string' && isAbsolute(module)) return pathToFileURL(module).href;
  if (typeof module === 'string' && URL.canParse(module)) return module;
  throw invalidArgument('the module', 'import.meta.url or __filename', module);
}

export function define(kind: Definition['kind'], module: string | URL, name: string, code: Setup): Definition {
  const url = urlOf(module);
  checkName('the name of a definition', name);
  const known = findDefinition(url, name);
  // The same text again is a module that a test runner has evaluated twice.
  if (known && (known.kind !== kind || String(known.setup) !== String(code))) {
    throw new SkerryError('ERR_DUPLICATE_DEFINITION', `${url} defines ${quote(name)} twice; give each its own name`);
  }
  const definition = new Definition(url, name, code, kind);
  registry.set(url, (registry.get(url) ?? new Map<string, Definition>()).set(name, definition));
  return definition;
}

/**
 * Declares a kind of isolate. Call it at the top level of a module, with that module's `import.meta.url` or
 * `__filename`: a thread loads the module and finds the definition by its name.
 */
export function defineIsolate<Event = never, Args = void, Api = void>(
  module: string | URL,
  name: string,
  setup: (self: Isolate<Event>, args: Args) => Api | Promise<Api>,
): IsolateDefinition<Event, Args, Api> {
  checkFunction('setup', setup);
  return define('isolate', module, name, setup as Setup) as unknown as IsolateDefinition<Event, Args, Api>;
}
