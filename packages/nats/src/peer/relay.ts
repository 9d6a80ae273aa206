import { type ChannelHandle, DEAF, type Host, Owner, SEALED, STOPPING, shutDown } from '#runtime';

/** Acts here for the senders, callers and parents of one other node, and owns the isolates that they spawn here. */
export class Relay extends Owner {
  readonly name = 'another node';
  readonly scope = undefined;
  readonly timers = undefined;
  readonly channel = undefined;
  readonly isWaiting = false;
  /** During a spawn: the slots of the channels that are held open for it. */
  held: ReadonlySet<number> | undefined = undefined;

  constructor(
    host: Host,
    /** It acts for this node itself, whose isolates may still spawn while they drain. */
    private readonly isOwn: boolean,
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
    if (!this.isOwn && this.host.directory.isShuttingDown) throw shutDown(`${what} on a node that is leaving`);
  }

  enter<Argument>(task: (this: this, argument: Argument) => void, argument: Argument): void {
    task.call(this, argument);
  }

  fail(error: unknown): void {
    this.host.report(this.name, error, false);
  }

  wake(): void {}

  /** A shutdown drains the program's isolates as one tree, and these may be at work with them. */
  handChildrenToProgram(): void {
    // This node's own are in that tree already, by their stand-ins.
    for (let child = this.firstChild; child !== undefined && !this.isOwn; child = this.firstChild) {
      this.disown(child);
      this.host.root.adopt(child);
    }
  }
}
