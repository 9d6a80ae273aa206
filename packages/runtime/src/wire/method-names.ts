/** A slot needs 25 bits once its three low zeros are dropped. The method's number takes the other seven. */
const NUMBER_SHIFT = 25;
const MOST_NAMES = 127;

export const withMethod = (slot: number, method: number): number => (slot >> 3) | (method << NUMBER_SHIFT);
export const slotIn = (word: number): number => (word & ((1 << NUMBER_SHIFT) - 1)) << 3;

/**
 * The methods that two threads call on each other, by number. A call with a numbered method needs no array round its
 * argument, and that array would cost as much as the rest of the call.
 */
export class MethodNames {
  private readonly sent = new Map<string, number>();
  private readonly received: string[] = [];
  /** Calls come in runs of one method, which this saves a hashing each. */
  private lastName = '';
  private lastNumber: number | undefined = undefined;

  /** Undefined if the other thread has not been told of it. */
  numberOf(name: string): number | undefined {
    if (name === this.lastName) return this.lastNumber;
    const number = this.sent.get(name);
    if (number !== undefined) {
      this.lastName = name;
      this.lastNumber = number;
    }
    return number;
  }

  /** Undefined once all numbers are taken. */
  assign(name: string): number | undefined {
    if (this.sent.size === MOST_NAMES) return undefined;
    this.lastName = name;
    this.lastNumber = this.sent.size;
    this.sent.set(name, this.sent.size);
    return this.sent.size - 1;
  }

  learn(number: number, name: string): void {
    this.received[number] = name;
  }

  nameIn(word: number): string {
    return this.received[word >>> NUMBER_SHIFT];
  }
}
