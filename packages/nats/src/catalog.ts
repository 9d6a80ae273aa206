import { SkerryError } from 'skerry/reactive';
import { invalidArgument } from '#reactive';
import { addressOfTask, Definition, type Projection, quote } from '#runtime';

const MOST_DEFINITIONS = 1024;
const LONGEST_NAME = 256;

interface Entry {
  readonly module: string;
  readonly code: Definition | Projection;
}

/** What this node will run. Other nodes ask by name alone, so no path ever crosses the network. */
export class Catalog {
  private readonly entries = new Map<string, Entry>();

  constructor(
    private readonly node: string,
    definitions: readonly unknown[],
  ) {
    if (!Array.isArray(definitions) || definitions.length > MOST_DEFINITIONS)
      throw invalidArgument('definitions', `an array of at most ${MOST_DEFINITIONS}`, definitions);
    for (const code of definitions) {
      const address = code instanceof Definition ? code : addressOfTask(code);
      if (address === undefined)
        throw invalidArgument('each of definitions', 'made by defineIsolate or defineTask', code);
      const { module, name } = address;
      if (name.length > LONGEST_NAME)
        throw invalidArgument("a definition's name", `at most ${LONGEST_NAME} long`, name);
      this.checkSame(module, name);
      this.entries.set(name, { module, code });
    }
  }

  get isolateNames(): string[] {
    return [...this.entries].filter(([, { code }]) => code instanceof Definition).map(([name]) => name);
  }

  has(module: string, name: string): boolean {
    return this.entries.get(name)?.module === module;
  }

  /** Other nodes would take it for the one that is registered. */
  checkSame(module: string, name: string): void {
    if (!this.entries.has(name) || this.has(module, name)) return;
    const message = `two modules define ${quote(name)}, and a cluster knows a definition by its name alone; rename one`;
    throw new SkerryError('ERR_DUPLICATE_DEFINITION', message);
  }

  isolate(name: string): Definition {
    const code = this.entries.get(name)?.code;
    if (code instanceof Definition) return code;
    throw notRegistered(`the node ${quote(this.node)} has not`, name);
  }

  task(name: string): Projection {
    const code = this.entries.get(name)?.code;
    if (typeof code === 'function') return code;
    throw notRegistered(`the node ${quote(this.node)} has not`, name);
  }
}

export function notRegistered(who: string, name: string): SkerryError {
  const message = `${who} registered ${quote(name)}; add it to the definitions given to joinCluster there`;
  return new SkerryError('ERR_DEFINITION_NOT_FOUND', message);
}
