/** The visit of one object. It yields the visit of a child in place of calling it, and is resumed with the result. */
export type Walk = Generator<Walk, unknown, unknown>;

/** Runs a visit and all that it yields on a stack of its own, so that depth cannot overflow the thread's. */
export function finish(root: Walk): unknown {
  const parents: Walk[] = [];
  let walk: Walk | undefined = root;
  let outcome: unknown;
  let failed = false;
  while (walk !== undefined) {
    try {
      const step: IteratorResult<Walk, unknown> = failed ? walk.throw(outcome) : walk.next(outcome);
      failed = false;
      if (!step.done) {
        parents.push(walk);
        walk = step.value;
        continue;
      }
      outcome = step.value;
    } catch (error) {
      failed = true;
      outcome = error;
    }
    walk = parents.pop();
  }
  if (failed) throw outcome;
  return outcome;
}
