import { computed, type Scope, type Signal, scope, untrack } from 'skerry/reactive';
import { check, hasMethods, isObject } from './arguments.js';
import { valueIn } from './field.js';
import type { Page } from './page.js';

type OfKind<P extends Page, Kind> = P extends unknown ? (Kind extends P['kind'] ? P : never) : never;

type Builders<P extends Page> = { [Kind in P['kind']]: (page: Signal<OfKind<P, Kind>>) => unknown };

type ViewOf<Builder> = Builder extends (page: never) => infer View ? View : never;

/**
 * Builds one view for each run of pages of a kind, and feeds it those pages as a signal. Each view is built in a scope
 * of its own, which ends with its run, or with the scope that `split` was called in.
 */
export function split<P extends Page, Views extends Builders<P>>(
  source: Signal<P>,
  views: Views,
): Signal<ViewOf<Views[keyof Views]>> {
  check(hasMethods(source, 'get', 'peek', 'map'), "split takes a signal of pages, such as a router's page");
  const areBuilders = isObject(views) && Object.values(views).every((build) => typeof build === 'function');
  check(areBuilders, 'split takes an object with one function for each kind of page');
  const owner = scope();
  const kind = source.map((page) => page.kind);
  let run: Scope | undefined;

  function startRun(): unknown {
    run?.dispose();
    let last = source.peek();
    const build = valueIn(views, last.kind);
    check(typeof build === 'function', `split has no view for the kind "${last.kind}"; add one`);
    const own = owner.run(() => scope());
    run = own;
    // It keeps its last page when the run ends, so that a view never sees a page that is not its own.
    const feed = computed(() => {
      const page = own.isDisposed ? last : source.get();
      if (page.kind === last.kind) last = page;
      return last;
    });
    try {
      return own.run(() => build(feed));
    } catch (error) {
      own.dispose();
      throw error;
    }
  }

  // A computed rather than an effect that writes, so that nobody sees the new page beside the old view.
  const view = computed((previous) => {
    if (owner.isDisposed) return previous;
    kind.get();
    return untrack(startRun);
  });
  try {
    // Views have effects, so they must start and end on time even if nobody reads them.
    view.subscribe(() => {}, { scope: owner, priority: Number.MAX_SAFE_INTEGER });
  } catch (error) {
    owner.dispose();
    throw error;
  }
  return view as Signal<ViewOf<Views[keyof Views]>>;
}
