import { getSystemErrorMap } from 'node:util';

/** A file's name may hold line breaks and escape sequences, which a terminal would obey. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** "no such file or directory" for a system error, without Node's code and call around it. */
export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? error.message;
}

/** A reader that leaves early, as `head` does, has all that it wanted. */
export function ignoreClosedPipes(): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE') throw error;
    });
  }
}

const REDRAW_INTERVAL = 100;
const ERASE_LINE = '\r\x1b[K';

/** Notes on stderr, and under them a line of progress if that is a terminal. */
export class StatusLine {
  private readonly isLive = process.stderr.isTTY && process.env.TERM !== 'dumb';
  private drawnAt: number | undefined;

  show(text: string): void {
    const now = performance.now();
    if (!this.isLive || (this.drawnAt !== undefined && now - this.drawnAt < REDRAW_INTERVAL)) return;
    this.drawnAt = now;
    // A line that wrapped could not be erased.
    process.stderr.write(ERASE_LINE + text.slice(0, (process.stderr.columns || 80) - 1));
  }

  note(text: string): void {
    this.clear();
    process.stderr.write(`${printable(text)}\n`);
  }

  clear(): void {
    if (this.drawnAt !== undefined) process.stderr.write(ERASE_LINE);
    this.drawnAt = undefined;
  }
}
