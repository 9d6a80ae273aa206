import { batch, computed, effect, type Signal, SkerryError, scope, signal, untrack } from 'skerry/reactive';
import { check, checkOptions, hasMethods } from './arguments.js';
import type { RouterHistory } from './history.js';
import type { Page } from './page.js';
import type { Routes } from './routes.js';

/** Where the engine lacks the symbol, compiled `using` looks for this registered one. */
const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? (Symbol.for('Symbol.dispose') as never);

/** The page of a URL that no route matches. */
export interface NotFound {
  readonly kind: 'notFound';
  readonly url: string;
}

export interface RouterOptions<P extends Page, State = never, Fallback = P> {
  history: RouterHistory;
  /** May read other signals; the title follows them too. */
  title?: (page: P | NotFound) => string;
  /** The page to show for an unknown URL, which stays as it is. `undefined` leaves it `notFound`. */
  fallback?: (url: string) => Fallback | undefined;
  /** Checks saved state, which may be from an older version of the program, and throws if it is corrupt. */
  parseState?: (saved: unknown) => State;
  /** Stands in for corrupt state. Default: `undefined`. */
  fallbackState?: (error: unknown) => NoInfer<State> | undefined;
}

export interface Router<P extends Page, State = never> extends Disposable {
  readonly page: Signal<P | NotFound>;
  /** What was saved with the current entry. It changes together with `page`. */
  readonly state: Signal<State | undefined>;
  push(page: P, state?: State): void;
  replace(page: P, state?: State): void;
  /** Back if negative. A browser moves later, so watch `page`. */
  go(steps: number): void;
  /** Stops following the history. Disposing of the scope that it was made in does so too. */
  dispose(): void;
}

function copyState(state: unknown): unknown {
  try {
    return structuredClone(state ?? null);
  } catch (cause) {
    throw new SkerryError('ERR_INVALID_ARGUMENT', 'history cannot save this state; give it plain data', { cause });
  }
}

// `Fallback` is inferred apart from `P`, or the literal kind that `fallback` returns would widen to a string.
export function router<P extends Page, State = never, const Fallback extends P = P>(
  routes: Routes<P>,
  options: RouterOptions<NoInfer<P>, State, Fallback>,
): Router<P, State> {
  check(hasMethods(routes, 'match', 'print'), 'router takes the result of routes()');
  checkOptions('router', options, {
    history: 'object',
    title: 'function',
    fallback: 'function',
    parseState: 'function',
    fallbackState: 'function',
  });
  const { history, title, fallback, parseState, fallbackState } = options;
  check(
    hasMethods(history, 'read', 'push', 'replace', 'go', 'setTitle', 'listen'),
    'the option "history" of router must be browserHistory() or memoryHistory()',
  );

  // Two signals, so that saving state, such as a scroll position, does not wake those who watch the page.
  const first = history.read();
  const url = signal(first.url);
  const saved = signal(first.state);
  const page = url.map(
    (text): P | NotFound => routes.match(text) ?? fallback?.(text) ?? { kind: 'notFound', url: text },
  );
  const state = computed(() => {
    const value = saved.get();
    if (value === null || value === undefined) return undefined;
    try {
      return parseState?.(value);
    } catch (error) {
      return fallbackState?.(error);
    }
  });

  function follow(): void {
    const entry = history.read();
    batch(() => {
      url.set(entry.url);
      saved.set(entry.state);
    });
  }

  const owner = scope(() => {
    if (title !== undefined) effect(() => void history.setTitle(title(page.get())));
  });
  owner.onDispose(history.listen(follow));

  function checkAlive(): void {
    if (owner.isDisposed) throw new SkerryError('ERR_DISPOSED', 'this router is disposed of; make a new one');
  }

  function navigate(how: 'push' | 'replace', target: P, given: State | undefined): void {
    checkAlive();
    check(given === undefined || parseState !== undefined, 'to save state, give the router a parseState option');
    history[how]({ url: untrack(() => routes.print(target)), state: copyState(given) });
    // Read back, so that the page is always the one that a reload would show.
    follow();
  }

  const dispose = (): void => owner.dispose();
  return {
    page,
    state,
    push: (target, given) => navigate('push', target, given),
    replace: (target, given) => navigate('replace', target, given),
    go(steps) {
      checkAlive();
      check(Number.isSafeInteger(steps), 'go takes a whole number of steps, such as -1');
      // A browser would reload the document.
      if (steps !== 0) history.go(steps);
    },
    dispose,
    [DISPOSE]: dispose,
  };
}
