import type { EventStream, Reactive } from 'skerry/reactive';
import { hold, isBoundToEnd, isBusy, isStream } from '#reactive';
import { Attachment, type Route } from './attachment.js';

/** A stream or a signal. It cannot be pulled, so a full channel holds back whatever feeds it instead. */
export class ReactiveAttachment extends Attachment {
  private readonly stream: EventStream<unknown> | undefined;
  /** Undoes the present hold on the stream and on its owner. */
  private letGo: (() => void) | undefined = undefined;

  constructor(
    route: Route,
    private readonly source: Reactive<unknown>,
  ) {
    super(route);
    this.stream = isStream(source) ? source : undefined;
    const { outflow } = route.lanes.first;
    outflow.setAttachmentsOf(source, [...outflow.attachmentsOf(source), this]);
  }

  override get isBusy(): boolean {
    return this.stream !== undefined && this.owner.reads(this.stream) && isBusy(this.stream);
  }

  protected start(): void {
    const subscription = this.source.subscribe((value) => this.emit(value), {
      scope: null,
      onError: (error) => this.onError(error),
      onEnd: () => this.end(),
    });
    this.keep(subscription);
  }

  get willEnd(): boolean {
    return this.stream !== undefined && isBoundToEnd(this.stream);
  }

  drain(): void {
    this.unhold();
    if (this.stream && !this.owner.reads(this.stream)) this.letGo = hold(this.stream);
  }

  protected override onFull(): void {
    const { owner, channel, stream } = this;
    // An isolate that waited for room in its own mailbox would wait for ever.
    const isFeedback = owner.channel?.slot === channel.slot && (stream === undefined || !isBoundToEnd(stream));
    if (owner.standing !== 'live' || isFeedback) return;
    const stalls = owner.channel?.slot !== channel.slot;
    const release = stream && hold(stream);
    if (stalls) owner.stall(1);
    this.letGo = () => {
      if (stalls) owner.stall(-1);
      release?.();
    };
  }

  protected onRoom(): void {
    if (this.owner.standing === 'live') this.owner.enter(() => this.unhold(), undefined);
  }

  protected release(): void {
    const { outflow } = this.lanes.first;
    const others = outflow.attachmentsOf(this.source).filter((other) => other !== this);
    outflow.setAttachmentsOf(this.source, others);
    try {
      this.subscription?.dispose();
    } finally {
      this.unhold();
    }
  }

  private unhold(): void {
    const { letGo } = this;
    this.letGo = undefined;
    letGo?.();
  }

  private onError(error: unknown): void {
    if (this.stream && this.owner.owns(error, this.stream)) this.failSender(error);
    else this.emitError(error);
  }
}
