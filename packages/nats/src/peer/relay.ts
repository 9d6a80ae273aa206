import { type ChannelHandle, DEAF, type Host, Owner, quote, SEALED, STOPPING, shutDown } from '#runtime';

/** Acts here for the senders, callers and parents of one other node, and owns the isolates that they spawn here. */
export class Relay extends Owner {
  readonly scope = undefined;
  readonly timers = undefined;
  readonly channel = undefined;
  readonly isWaiting = false;
  /** During a spawn: the slots of the channels that are held open for it. */
  held: ReadonlySet<number> | undefined = undefined;
  private onChildless: (() => void) | undefined = undefined;

  constructor(
    host: Host,
    readonly name: string,
  ) {
    super(host);
  }

  override get isRelay(): boolean {
    return true;
  }

  /** What it passes on got through the stand-in's gate, which has decided for it. */
  excuses({ slot }: ChannelHandle, flags: number): number {
    return this.held === undefined || this.held.has(slot) ? flags & (SEALED | STOPPING | DEAF) : 0;
  }

  checkLive(what: string): void {
    if (this.host.directory.isShuttingDown) throw shutDown(`${what} for the node ${quote(this.name)}`);
  }

  enter<Argument>(task: (this: this, argument: Argument) => void, argument: Argument): void {
    task.call(this, argument);
  }

  fail(error: unknown): void {
    this.host.report(this.name, error, false);
  }

  wake(): void {
    if (this.firstChild === undefined) this.onChildless?.();
  }

  /** Resolves once they have exited. */
  stopChildren(timeout: number): Promise<void> {
    this.forEachChild((child) => child.stop(timeout));
    return new Promise((resolve) => {
      const earlier = this.onChildless;
      this.onChildless = () => {
        earlier?.();
        resolve();
      };
      this.wake();
    });
  }
}
