/** What takes events from a mailbox: an isolate or an inbox. */
export interface Reader {
  /** Something has come, or the channel's state has changed. */
  onMail(): void;
  /** The mailbox is closed and every frame that was counted for it has come. */
  onSettled(): void;
  readonly isReading: boolean;
  /** `onMail` runs listeners. */
  readonly deliversAtOnce: boolean;
  /** Nothing can come any more: rejects what awaits its events, and returns whether anything did. */
  rejectWait(error: unknown): boolean;
}
