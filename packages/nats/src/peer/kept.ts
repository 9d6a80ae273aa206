import { type ChannelHandle, Kind } from '#runtime';

/**
 * A child that restarts keeps its parent's channel open, and waits for that parent to seal it. So the parent must know
 * such a source from one that it has to wait for. Marks one that this thread has open, until the returned function is called.
 */
export function markKept({ host, slot, generation }: ChannelHandle): () => void {
  // If that thread dies, its successor has no mark to take back.
  const reader = host.table.hostOf(slot, generation);
  const tell = (change: number): void => void (reader >= 0 && host.signal(reader, Kind.Kept, slot, generation, change));
  tell(1);
  return () => tell(-1);
}
