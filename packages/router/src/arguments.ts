import { SkerryError } from 'skerry/reactive';

export function check(holds: boolean, advice: string): asserts holds {
  if (!holds) throw new SkerryError('ERR_INVALID_ARGUMENT', advice);
}

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

export function hasMethods(value: unknown, ...names: string[]): boolean {
  return isObject(value) && names.every((name) => typeof Reflect.get(value, name) === 'function');
}

/** Refuses unknown names, because a misspelt option would otherwise be ignored in silence. */
export function checkOptions(owner: string, options: unknown, types: Record<string, string>): void {
  check(isObject(options), `the options of ${owner} must be an object`);
  for (const [name, value] of Object.entries(options)) {
    check(Object.hasOwn(types, name), `${owner} has no option "${name}"; use ${Object.keys(types).join(', ')}`);
    const fits = value === undefined || (value !== null && typeof value === types[name]);
    check(fits, `the option "${name}" of ${owner} must be of type ${types[name]}`);
  }
}
