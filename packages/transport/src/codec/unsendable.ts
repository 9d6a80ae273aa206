type Step = string | number;

const MAX_STEPS_SHOWN = 12;
const MAX_KEY_SHOWN = 40;

/** A value that cannot be sent. The runtime turns it into an error that also names the receiver. */
export class Unsendable extends Error {
  /** For example "a function" or "an instance of Foo". */
  readonly what: string;
  readonly advice: string;
  readonly kind: 'type' | 'size' | 'depth';
  readonly #stepsUp: Step[] = [];

  constructor(what: string, advice: string, kind: 'type' | 'size' | 'depth' = 'type') {
    super(`cannot send ${what}; ${advice}`);
    this.name = 'Unsendable';
    this.what = what;
    this.advice = advice;
    this.kind = kind;
  }

  /** From the root to the refused value. Empty for a size, which is the whole message's fault. */
  get path(): Step[] {
    return this.#stepsUp.toReversed();
  }

  /** Adds a step to a refusal that is unwinding, so that a send that succeeds pays nothing for paths. */
  static within(error: unknown, step: Step): unknown {
    if (error instanceof Unsendable && error.kind !== 'size') error.#stepsUp.push(step);
    return error;
  }
}

/** Renders a path as source text of bounded length, such as `args[0].user.save`. */
export function formatPath(root: string, path: readonly Step[]): string {
  const render = (steps: readonly Step[]): string => steps.map(formatStep).join('');
  if (path.length <= MAX_STEPS_SHOWN) return root + render(path);
  const half = MAX_STEPS_SHOWN / 2;
  return `${root}${render(path.slice(0, half))}…(${path.length - MAX_STEPS_SHOWN} more)…${render(path.slice(-half))}`;
}

function formatStep(step: Step): string {
  if (typeof step === 'number') return `[${step}]`;
  if (step.length > MAX_KEY_SHOWN) return `[${JSON.stringify(`${step.slice(0, MAX_KEY_SHOWN)}…`)}]`;
  return /^[A-Za-z_$][\w$]*$/.test(step) ? `.${step}` : `[${JSON.stringify(step)}]`;
}
