/**
 * The signal graph: writes push a doubt down, reads pull values up.
 *
 * A cell holds a value, written or computed. A watcher is a leaf that wants to hear of changes. A link records that a
 * consumer (a computed cell or a watcher) read a cell, and which version it saw. A cell is wired while some watcher
 * depends on it. Only then do its sources point back at it, so an unobserved cell can be collected.
 *
 * Four invariants make it right, for formulas that depend on nothing but the cells they read.
 *
 * 1. A version names one value of its cell, and is never used for another. So a consumer's result still holds if each
 *    of its sources, once up to date, has the version on the link. `refresh` checks the links in the order of reading
 *    and stops at the first difference. Up to there a new run would read the very same cells, so it computes nothing
 *    that the run would not have asked for.
 *
 * 2. Everything below a wired cell that is not FRESH is not FRESH either, and the watchers there are queued. A write
 *    establishes this before any user code runs, and may stop at a cell that is in doubt already. Hence a FRESH cell is
 *    up to date, and no watcher misses a change. An unwired cell hears of no writes; it trusts its value only while the
 *    clock, which every write advances, stands where it stood at the last check.
 *
 * 3. Every read refreshes the cell first, and watchers run only when no batch, formula or other watcher is running.
 *    So nobody can see an old value beside a new one, whatever the order of the queue: there are no glitches.
 *
 * 4. The links form no cycle, so counting consumers is enough to know what is wired. A link is made only to a cell
 *    that has just been refreshed, and such a cell cannot depend on the reader, which is still BUSY. Reading a BUSY
 *    cell is the user's cycle; see `cycle.ts` for what the reader then depends on.
 *
 * A formula may write. It then moves the clock under the cells that are being refreshed; they end in doubt instead of
 * FRESH and are checked again, which keeps 2 true.
 *
 * Marking, checking, wiring and unwiring are loops. Only formulas nest, and `refresh.ts` bounds that.
 */
export { context, innermostCell, untracked } from './context.js';
export { dropSources, endRun, startRun, unwireWatcher, wireWatcher } from './links.js';
export { Cell, type Reaction, Watcher, type WireHook } from './nodes.js';
export { closeBatch, deferFailure, enqueue, runIfQueued } from './queue.js';
export { hasChanged, observe, peek, read } from './refresh.js';
export { checkNotFrozen, freeze, isFrozen, isSame, setFormula, write, writeFailure } from './write.js';
