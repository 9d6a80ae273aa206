/** Base class of the runtime's handles (channels, refs), which travel at any depth. */
export abstract class Portable {}

/** The packed form of the commonest handles. It is written as it stands, with none of the checks that data needs. */
export class Locator {
  constructor(
    /** From 0 to 255. */
    readonly kind: number,
    /** Two int32s. */
    readonly a: number,
    readonly b: number,
    readonly name: string,
  ) {}
}

/** How the runtime carries its handles. A handle that occurs twice in a message is asked for once. */
export interface Handles {
  /** Plain data or a lone `Locator`, encoded in the handle's place. May throw `Unsendable`; the codec adds the path. */
  pack(handle: Portable): unknown;
  unpack(data: unknown): unknown;
  /** What stands for the handle in a copy on the same thread. May throw `Unsendable`. */
  keep(handle: Portable): unknown;
  /** While true, what only a port can carry is refused. Buffers still pass, as a packet's natives. */
  readonly isLeavingProcess?: boolean;
}
