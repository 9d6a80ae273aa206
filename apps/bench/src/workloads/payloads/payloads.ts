/** `make` runs in the sender, and `isRight` in the receiver, both with the event's number. */
export interface Payload<T = unknown> {
  make(id: number): T;
  isRight(got: T, id: number): boolean;
}

/** No string comes twice, so a table of known strings can only cost. */
function uniqueStrings(): Payload<{ key: string; text: string }> {
  const key = (id: number): string => `user-${id}`;
  const text = (id: number): string => `order ${id} left the warehouse and is on its way`;
  return {
    make: (id) => ({ key: key(id), text: text(id) }),
    isRight: (got, id) => got.key === key(id) && got.text === text(id),
  };
}

/** Each shape has an id and 2 to 7 keys of its own, which hold integers, fractions, strings and booleans. */
function mixedShapes(): Payload<Record<string, unknown>> {
  const shapes = Array.from({ length: 200 }, (_, shape) => {
    const values = [shape, shape + 0.5, `kind ${shape}`, shape % 2 === 0];
    const entries = Array.from(
      { length: 2 + (shape % 6) },
      (_, i) => [`f${shape}_${i}`, values[(shape + i) % 4]] as const,
    );
    return { entries, event: Object.fromEntries<unknown>([['id', 0], ...entries]) };
  });
  return {
    make(id) {
      // Both sides copy as they send, so one object for each shape will do.
      const { event } = shapes[id % shapes.length];
      event.id = id;
      return event;
    },
    isRight: (got, id) =>
      got.id === id && shapes[id % shapes.length].entries.every(([key, value]) => got[key] === value),
  };
}

interface Tree {
  readonly name: string;
  readonly weight: number;
  readonly tags: readonly string[];
  readonly children: readonly Tree[];
}

/** 11,111 nodes in five levels: 1 MB as JSON. */
function nestedObject(): Payload<{ id: number; tree: Tree }> {
  let nodes = 0;
  const grow = (depth: number): Tree => ({
    name: `node ${nodes++} of the catalogue`,
    weight: nodes / 4,
    tags: ['stock', `level ${depth}`],
    children: depth === 0 ? [] : Array.from({ length: 10 }, () => grow(depth - 1)),
  });
  const sum = ({ name, weight, tags, children }: Tree): number =>
    children.reduce((total, child) => total + sum(child), name.length + weight + tags[0].length + tags[1].length);
  const tree = grow(4);
  const expected = sum(tree);
  return { make: (id) => ({ id, tree }), isRight: (got, id) => got.id === id && sum(got.tree) === expected };
}

/** Copied, not moved. The check reads one number in each 4 KiB, so that it does not outweigh the copy. */
function typedArray(): Payload<Float64Array> {
  const numbers = Float64Array.from({ length: 2 ** 17 }, (_, i) => i);
  return {
    make(id) {
      numbers[0] = id;
      return numbers;
    },
    isRight(got, id) {
      for (let i = 511; i < numbers.length; i += 512) if (got[i] !== i) return false;
      return got[0] === id && got.length === numbers.length;
    },
  };
}

export const payloads = {
  'unique strings': uniqueStrings,
  '200 mixed shapes': mixedShapes,
  '1 MB nested object': nestedObject,
  '1 MB typed array': typedArray,
};
export type PayloadName = keyof typeof payloads;

/** Checks events in the order that they were made, and counts them. */
export function checker(name: PayloadName): { check(event: unknown): void; received(): number } {
  const payload: Payload = payloads[name]();
  let received = 0;
  return {
    check(event) {
      if (!payload.isRight(event, received)) throw new Error(`${name}: event ${received} arrived wrong`);
      received++;
    },
    received: () => received,
  };
}
