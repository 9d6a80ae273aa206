/** Errors set aside so that the remaining listeners or cleanups can run. Nothing is allocated until one fails. */
export type Failures = unknown[] | undefined;

/** An endless source with a listener that always throws must not fill the memory. */
const MAX_FAILURES = 100;

export function addFailure(failures: Failures, error: unknown): unknown[] {
  if (failures === undefined) return [error];
  if (failures.length < MAX_FAILURES && !failures.includes(error)) failures.push(error);
  return failures;
}

/** Throws a lone error as it is, and several as one `AggregateError`. */
export function throwFailures(failures: Failures): void {
  if (failures === undefined) return;
  throw failures.length === 1 ? failures[0] : new AggregateError(failures, 'Several listeners failed');
}
