import { fileURLToPath } from 'node:url';
import { SkerryError } from 'skerry/reactive';
import { explainAddon, messageOf, quote } from '../errors.js';
import { type Definition, definedNames, findDefinition } from './definition.js';
import { importModule } from './import-module.js';

export interface Loader {
  /** Gives the definition itself if its module is loaded, so that a spawn costs no promise. */
  load(module: string, name: string): Definition | Promise<Definition>;
}

const pathOf = (module: string): string => (module.startsWith('file:') ? fileURLToPath(module) : module);

/** Loads definitions on this thread. */
class ModuleLoader implements Loader {
  private readonly imports = new Map<string, Promise<unknown>>();
  private readonly loaded = new Set<string>();
  /** Loads that can go on without their import, once the module has reached its `run`. */
  private readonly waiting = new Set<() => void>();
  /** Tells which modules have stopped at a `run`. */
  private runStacks = '';
  /** On the scheduler's thread the program has done its own importing, by whatever means it uses. */
  trustsRegistry = true;

  load(module: string, name: string): Definition | Promise<Definition> {
    const known = this.trustsRegistry || this.loaded.has(module) ? findDefinition(module, name) : undefined;
    return known ?? this.import(module, name);
  }

  /** A module has called `run`, which never settles here, so its import may never end. */
  onRun(): void {
    const stack = String(new Error().stack);
    // Later, so that a module that does not await its `run` gets to its end first.
    setImmediate(() => {
      this.trustsRegistry = true;
      this.runStacks += stack;
      for (const check of this.waiting) check();
    });
  }

  private hasStoppedAtRun(module: string): boolean {
    return this.runStacks.includes(`${module}:`) || this.runStacks.includes(`${pathOf(module)}:`);
  }

  private import(module: string, name: string): Promise<Definition> {
    let imported = this.imports.get(module);
    if (imported === undefined) {
      imported = importModule(module).then(() => this.loaded.add(module));
      this.imports.set(module, imported);
    }
    return new Promise<Definition>((resolve, reject) => {
      const check = (isLoaded = false): void => {
        const definition = findDefinition(module, name);
        if (definition !== undefined) {
          this.waiting.delete(check);
          resolve(definition);
        } else if (isLoaded || this.hasStoppedAtRun(module)) fail(notFound(module, name));
      };
      const fail = (error: unknown): void => {
        this.waiting.delete(check);
        reject(error);
      };
      this.waiting.add(check);
      if (this.hasStoppedAtRun(module)) check();
      imported.then(
        () => check(true),
        (cause) => fail(loadFailed(module, name, cause)),
      );
    });
  }
}

function loadFailed(module: string, name: string, thrown: unknown): SkerryError {
  const cause = explainAddon(thrown);
  const message = `cannot load ${quote(name)} from ${pathOf(module)}: ${messageOf(cause)}`;
  return new SkerryError('ERR_LOAD_FAILED', message, { cause });
}

function notFound(module: string, name: string): SkerryError {
  const others = definedNames(module).map(quote).join(', ') || 'nothing';
  return new SkerryError(
    'ERR_DEFINITION_NOT_FOUND',
    `${pathOf(module)} defines ${others}, not ${quote(name)}; call defineIsolate or defineTask at the top level of that module, above any run()`,
  );
}

export const moduleLoader: ModuleLoader = new ModuleLoader();
