import fc from 'fast-check';
import { expect, test } from 'vitest';
import { batch, computed, effect, signal } from '../index.js';

const SEED = 20_261;
const SOURCES = 4;

const index = fc.nat(40);
const formula = fc.record({
  condition: index,
  whenEven: fc.array(index, { maxLength: 3 }),
  whenOdd: fc.array(index, { maxLength: 3 }),
  throwsOn: fc.nat(12),
});
const write = fc.record({ source: fc.nat(SOURCES - 1), value: fc.nat(3) });
const step = fc.oneof(
  { weight: 4, arbitrary: fc.record({ kind: fc.constant('write'), writes: fc.array(write, { maxLength: 3 }) }) },
  { weight: 4, arbitrary: fc.record({ kind: fc.constantFrom('read', 'effect', 'listen'), target: index }) },
  { weight: 2, arbitrary: fc.record({ kind: fc.constantFrom('dispose', 'pause', 'resume'), target: index }) },
);
const graphs = fc.array(formula, { minLength: 1, maxLength: 14, size: 'max' });
const scripts = fc.array(step, { maxLength: 50, size: 'max' });

const FAILURE = new Error('the formula failed');

/** Results are small, so that changes often die out, and the branch taken decides what is read. */
function calculate({ condition, whenEven, whenOdd, throwsOn }, reach, read) {
  const first = read(condition % reach);
  const result = (first % 2 === 0 ? whenEven : whenOdd).reduce((sum, at) => sum + read(at % reach), first) % 4;
  if (result === throwsOn) throw FAILURE;
  return result;
}

function attempt(read) {
  try {
    return read();
  } catch (error) {
    return describeError(error);
  }
}

function describeError(error) {
  if (error === FAILURE) return 'failed';
  if (error.code === 'ERR_CYCLE') return 'cycle';
  throw error;
}

function play(formulas, script, allowsCycles) {
  const total = SOURCES + formulas.length;
  const reachOf = (at) => (allowsCycles ? total : at);
  const values = Array(SOURCES).fill(0);
  const naive = (at, path = [], visited = new Set()) => {
    visited.add(at);
    if (at < SOURCES) return values[at];
    if (path.includes(at)) throw { code: 'ERR_CYCLE' };
    return calculate(formulas[at - SOURCES], reachOf(at), (next) => naive(next, [...path, at], visited));
  };
  const expected = (at) => attempt(() => naive(at));

  // Collected, not asserted on the spot: the graph would catch an assertion that failed inside a formula.
  const faults = [];
  const changeCounts = Array(total).fill(0);
  const started = Array(total).fill(0);
  const optionsFor = (at) => ({
    onWire() {
      started[at]++;
      return () => void started[at]--;
    },
  });
  const nodes = values.map((value, at) => signal(value, optionsFor(at)));
  let ranInStep = new Set();
  for (const [offset, spec] of formulas.entries()) {
    const at = SOURCES + offset;
    let lastInputs: [number, number][] | undefined;
    let lastResult: unknown;
    const compute = () => {
      if (!allowsCycles) {
        if (ranInStep.has(at)) faults.push(`${at} ran twice`);
        if (lastInputs?.every(([input, count]) => changeCounts[input] === count)) faults.push(`${at} ran needlessly`);
      }
      ranInStep.add(at);
      const inputs = [];
      let result: unknown = 'failed';
      try {
        result = calculate(spec, reachOf(at), (input) => {
          try {
            const value = nodes[input].get();
            if (value !== expected(input)) faults.push(`${at} saw a glitch in ${input}`);
            return value;
          } finally {
            inputs.push([input, changeCounts[input]]);
          }
        });
        return result;
      } finally {
        if (result !== lastResult) changeCounts[at]++;
        lastResult = result;
        lastInputs = inputs;
      }
    };
    nodes.push(computed(compute, optionsFor(at)));
  }

  const observers = [];
  const isActive = ({ subscription }) => !subscription.isPaused && !subscription.isDisposed;
  for (const { kind, target, writes } of script) {
    const at = target % total;
    const before = observers.map((observer) => ({ ...observer, wasActive: isActive(observer) }));
    ranInStep = new Set();
    if (kind === 'write') {
      const old = [...values];
      const apply = () => {
        for (const { source, value } of writes) values[source] = value;
        for (const source of values.keys()) if (values[source] !== old[source]) changeCounts[source]++;
        for (const { source, value } of writes) nodes[source].set(value);
      };
      if (writes.length === 1) apply();
      else batch(apply);
    } else if (kind === 'read') {
      expect(attempt(() => nodes[at].get())).toBe(expected(at));
    } else if (kind === 'effect' || kind === 'listen') {
      const observer = { at, runs: 0, seen: undefined, subscription: undefined };
      const see = (value) => {
        observer.runs++;
        observer.seen = value;
        if (value !== expected(at)) faults.push(`an observer of ${at} saw a glitch`);
      };
      observer.subscription =
        kind === 'effect'
          ? effect(() => see(attempt(() => nodes[at].get())))
          : nodes[at].subscribe(see, { onError: (error) => see(describeError(error)) });
      observers.push(observer);
    } else {
      observers[target % observers.length]?.subscription[kind]();
    }

    expect(faults).toEqual([]);
    const needed = new Set();
    for (const [position, observer] of observers.entries()) {
      const old = before[position];
      if (isActive(observer)) {
        expect(observer.seen).toBe(attempt(() => naive(observer.at, [], needed)));
        // Each cycle error is a new object, so finding the same cycle again counts as a change.
        if (old?.wasActive && observer.seen !== 'cycle') {
          expect(observer.runs - old.runs).toBe(observer.seen === old.seen ? 0 : 1);
        }
      } else if (old !== undefined) {
        expect(observer.runs).toBe(old.runs);
      }
    }
    expect(started).toEqual(nodes.map((node) => Number(node.isWired)));
    if (allowsCycles) continue;
    expect(nodes.map((node) => node.isWired)).toEqual(nodes.map((_, position) => needed.has(position)));
    if (kind === 'write') expect([...ranInStep].filter((ran) => !needed.has(ran))).toEqual([]);
  }
  for (const { subscription } of observers) subscription.dispose();
  expect(nodes.filter((node) => node.isWired)).toEqual([]);
}

test(`random graphs match naive recomputation, with no glitch, needless run or spare wire (seed ${SEED})`, () => {
  fc.assert(
    fc.property(graphs, scripts, (formulas, script) => play(formulas, script, false)),
    { seed: SEED, numRuns: 500 },
  );
});

test(`random graphs whose cycles come and go match it too, and unwire completely (seed ${SEED})`, () => {
  fc.assert(
    fc.property(graphs, scripts, (formulas, script) => play(formulas, script, true)),
    { seed: SEED, numRuns: 500 },
  );
});
