import { SkerryError } from 'skerry/reactive';
import { formatPath, Unsendable } from '#transport';
import type { Exit } from './api/ref.js';

/** Why a source was cut short. */
export type CutReason = 'failed' | 'stopped' | 'killed' | 'shutdown' | 'refused';

type Path = readonly (string | number)[];

const SEND_CODES = { type: 'ERR_UNSENDABLE', size: 'ERR_MESSAGE_TOO_LARGE', depth: 'ERR_MESSAGE_TOO_DEEP' } as const;

export const quote = (name: string): string => JSON.stringify(name);

export function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | null | undefined)?.code;
}

export function messageOf(error: unknown): string {
  try {
    return String((error as { message?: unknown } | null | undefined)?.message ?? error);
  } catch {
    return 'an error that cannot be shown';
  }
}

/** Turns the codec's refusal into the user's error. Any other error, such as a getter's, is returned as it is. */
export function explainSend(error: unknown, root: string, to: string, reroot?: (path: Path) => Path): unknown {
  if (!(error instanceof Unsendable)) return error;
  const where = formatPath(root, reroot ? reroot(error.path) : error.path);
  return new SkerryError(SEND_CODES[error.kind], `cannot send ${error.what} at ${where} to ${to}; ${error.advice}`);
}

export function mailboxFull(to: string, held: string): SkerryError {
  return new SkerryError(
    'ERR_MAILBOX_FULL',
    `the mailbox of ${quote(to)} holds ${held}, which is its limit; await channel.ready() when send() returns false`,
  );
}

export function isolateExited(name: string, exit: Exit, what: string): SkerryError {
  const advice = 'call again if it restarts, or else spawn another';
  if (exit.reason !== 'failed') {
    const how = exit.reason === 'completed' ? 'has completed' : `was ${exit.reason}`;
    return new SkerryError('ERR_ISOLATE_EXITED', `${what}: ${quote(name)} ${how}; ${advice}`);
  }
  const message = `${what}: ${quote(name)} has failed (${messageOf(exit.error)}); ${advice}`;
  return new SkerryError('ERR_ISOLATE_EXITED', message, { cause: exit.error });
}

export function sourceCut(sender: string, reason: CutReason, cause?: unknown): SkerryError {
  const why = {
    failed: `it failed (${messageOf(cause)})`,
    stopped: 'it was stopped',
    killed: 'it was killed',
    shutdown: 'the system was shut down',
    refused: 'the receiver was stopping or had no reader',
  }[reason];
  const message = `the events from ${sender} are incomplete, because ${why}; discard what was made from them`;
  return Object.assign(new SkerryError('ERR_SOURCE_CUT', message, reason === 'failed' ? { cause } : {}), { reason });
}

export function cutReasonOf(error: unknown): CutReason | undefined {
  return codeOf(error) === 'ERR_SOURCE_CUT' ? (error as { reason: CutReason }).reason : undefined;
}

export function stalled(unsealed: readonly string[]): SkerryError {
  const advice =
    unsealed.length === 0
      ? 'look for isolates that wait on each other, or on a promise that never settles'
      : `these channels are not sealed: ${unsealed.map(quote).join(', ')}; seal each once it is wired`;
  return new SkerryError('ERR_STALLED', `this wait can never end, because nothing is left to run; ${advice}`);
}

export function stopTimedOut(name: string): SkerryError {
  return new SkerryError(
    'ERR_STOP_TIMEOUT',
    `${quote(name)} did not stop by the deadline and was killed; give it a longer timeout, or end its work on self.signal`,
  );
}

export function shutDown(what: string): SkerryError {
  return new SkerryError('ERR_SHUT_DOWN', `cannot ${what}: the system has been shut down; create a new one`);
}

export function nameTaken(name: string): SkerryError {
  return new SkerryError(
    'ERR_NAME_TAKEN',
    `the name ${quote(name)} is taken; stop that isolate, or use lookup to reach it`,
  );
}

/** What the receivers of an isolate's sources are told of its ending. */
export function cutFor(name: string, exit: Exit, isShuttingDown: boolean): SkerryError {
  if (exit.reason === 'failed') return sourceCut(quote(name), 'failed', exit.error);
  return sourceCut(quote(name), isShuttingDown ? 'shutdown' : exit.reason === 'killed' ? 'killed' : 'stopped');
}

export function childFailed(child: string, cause: unknown): SkerryError {
  const message = `its child ${quote(child)} failed (${messageOf(cause)}) and escalated; mend that, or let the child restart`;
  return new SkerryError('ERR_CHILD_FAILED', message, { cause });
}

export const isAddonError = (error: unknown): boolean => codeOf(error) === 'ERR_NATIVE_ADDON';

/** Many native addons load only once in a process, and Node's own error does not say so. Other errors pass. */
export function explainAddon(cause: unknown): unknown {
  if (codeOf(cause) !== 'ERR_DLOPEN_FAILED') return cause;
  const advice = "if it loads only once in a process, use it from isolates with placement: 'main' alone";
  return new SkerryError(
    'ERR_NATIVE_ADDON',
    `a native addon did not load on this thread (${messageOf(cause)}); ${advice}`,
    { cause },
  );
}
