/**
 * Calls that the runtime answers in an isolate's place. They are calls so that they share all that calls have: order,
 * deadlines, cancelling, restarts, and the way through a family's shard. No method of a user's is named like them.
 */

/** Arguments: a session's number, the caller's thread, a method's name, its arguments. Answers as `PULL` does. */
export const BEGIN = '\0begin';
/** Argument: a session's number. Answers with an iterator's result. */
export const PULL = '\0pull';
/** Argument: a session's number. */
export const RETURN = '\0return';
/** Arguments: a `MirrorKind`, a member's name, the channel to feed. It does not wait for the isolate's turn. */
export const OBSERVE = '\0observe';

export const isService = (method: string): boolean => method.charCodeAt(0) === 0;

/** How errors speak of a call that travels in another's name. */
export interface Alias {
  readonly method: string;
  readonly callee: string;
  /** Arguments that come before the user's own. */
  readonly skipped: number;
}
