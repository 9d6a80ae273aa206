/** Base class of the runtime's handles (channels, refs), which travel at any depth. */
export abstract class Portable {}

/** How the runtime carries its handles. A handle that occurs twice in a message is asked for once. */
export interface Handles {
  /** Plain data, encoded in the handle's place. May throw `Unsendable`; the codec adds the path. */
  pack(handle: Portable): unknown;
  unpack(data: unknown): unknown;
  /** What stands for the handle in a copy on the same thread. May throw `Unsendable`. */
  keep(handle: Portable): unknown;
}
