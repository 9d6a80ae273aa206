import fc from 'fast-check';
import { expect, test } from 'vitest';
import { batch } from '../signal/batch.js';
import { list } from './index.js';
import { replay } from './replay.fixture.js';

const SEED = 40_417;
const POISON = 13;

const item = fc.nat(20);
const items = fc.oneof(fc.array(item, { maxLength: 8 }), fc.array(item, { maxLength: 80, size: 'max' }));
const edge = fc.integer({ min: -8, max: 12 });
const stage = fc.record({
  kind: fc.constantFrom('map', 'filter', 'flatMap', 'slice', 'take', 'drop', 'concat', 'twice', 'sorted'),
  a: edge,
  b: fc.option(edge, { nil: undefined }),
});
const edit = fc.record({
  kind: fc.constantFrom('push', 'insert', 'insert', 'removeAt', 'removeAt', 'setAt', 'setAt', 'set', 'read'),
  target: fc.constantFrom(0, 0, 0, 1),
  at: fc.nat(100),
  value: item,
  values: items,
});
const scenario = fc.record({
  initial: fc.tuple(items, items),
  stages: fc.array(stage, { minLength: 1, maxLength: 4 }),
  batches: fc.array(fc.array(edit, { minLength: 1, maxLength: 5 }), { maxLength: 20, size: 'max' }),
});

/** Works on a list or on a plain array. */
function applyStage(source, other, { kind, a, b }, check) {
  const isArray = Array.isArray(source);
  const holds = (n) => check(n) % 7 !== Math.abs(a) % 7;
  const stop = () => (source.every(holds) ? source.length : source.findIndex((n) => !holds(n)));
  if (kind === 'map') return source[isArray ? 'map' : 'mapItems']((n) => (check(n) + 8 + a) % 15);
  if (kind === 'filter') return source.filter((n) => (check(n) + a) % 3 !== 0);
  if (kind === 'flatMap') return source[isArray ? 'flatMap' : 'flatMapItems']((n) => [n, 1].slice(check(n) % 3));
  if (kind === 'slice') return source.slice(a, b);
  if (kind === 'take') return isArray ? source.slice(0, stop()) : source.takeWhile(holds);
  if (kind === 'drop') return isArray ? source.slice(stop()) : source.dropWhile(holds);
  if (kind === 'concat') return source.concat(other);
  if (kind === 'twice') return source.concat(source);
  return source[isArray ? 'toSorted' : 'sorted']((x, y) => (check(x) % 5) - (check(y) % 5));
}

function applyEdit(source, model, { kind, at, value, values }) {
  if (kind === 'set') {
    source.set(values);
    model.splice(0, model.length, ...values);
  } else if (kind === 'push') {
    source.push(value, at % 20);
    model.push(value, at % 20);
  } else if (kind === 'insert') {
    source.insert(at % (model.length + 1), value);
    model.splice(at % (model.length + 1), 0, value);
  } else if (model.length > 0) {
    source[kind](at % model.length, value);
    model.splice(at % model.length, 1, ...(kind === 'setAt' ? [value] : []));
  }
}

function outcome(read) {
  try {
    return read();
  } catch (error) {
    if (error !== POISON) throw error;
    return 'failed';
  }
}

function run({ initial, stages, batches }, check) {
  const models = initial.map((values) => [...values]);
  const sources = initial.map((values) => list(values));
  const chain = ([first, other]) => stages.reduce((source, next) => applyStage(source, other, next, check), first);
  const expected = () => outcome(() => chain(models));
  const observed = chain(sources);
  const unobserved = chain(sources);
  const first = outcome(() => observed.get());
  const copy = first === 'failed' ? [] : [...first];
  let heard = 0;
  const subscription = observed.deltas.subscribe(
    (deltas) => {
      heard++;
      replay(copy, deltas);
    },
    { onError: (error) => expect(error).toBe(POISON) },
  );
  for (const edits of batches) {
    heard = 0;
    batch(() => {
      for (const next of edits) {
        if (next.kind !== 'read') applyEdit(sources[next.target], models[next.target], next);
        else for (const view of [observed, unobserved]) expect(outcome(() => view.get())).toEqual(expected());
      }
    });
    const now = expected();
    expect(heard).toBeLessThanOrEqual(1);
    expect(outcome(() => observed.get())).toEqual(now);
    if (now !== 'failed') expect(copy).toEqual(now);
  }
  expect(outcome(() => unobserved.get())).toEqual(expected());
  subscription.dispose();
  expect(sources.map((source) => source.isWired)).toEqual([false, false]);
}

test(`chains of views match plain arrays, and their deltas rebuild them (seed ${SEED})`, () => {
  const property = fc.property(scenario, (input) => run(input, (n) => n));
  fc.assert(property, { seed: SEED, numRuns: 400 });
});

test(`they fail exactly when plain arrays would, and recover (seed ${SEED})`, () => {
  const check = (n) => {
    if (n === POISON) throw POISON;
    return n;
  };
  const property = fc.property(scenario, (input) => run(input, check));
  fc.assert(property, { seed: SEED, numRuns: 400 });
});
