import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { transformSync } from 'esbuild';
import { act, Component, createElement, StrictMode } from 'react';
import { renderToString } from 'react-dom/server';
import { create } from 'react-test-renderer';
import { batch, computed, scope, signal } from 'skerry/reactive';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { examplesOf } from '../support/examples.js';

/** Users copy the hook from the page, so that text is what is tested. */
function documentedHook() {
  const examples = examplesOf(fileURLToPath(new URL('../..', import.meta.url)), 'docs/ecosystem.md');
  const { code } = transformSync(examples.at(-1).files['use-signal.ts'], { loader: 'ts', format: 'cjs' });
  const module = { exports: {} };
  new Function('module', 'require', code)(module, createRequire(import.meta.url));
  return module.exports.useSignal;
}

const useSignal = documentedHook();
globalThis.IS_REACT_ACT_ENVIRONMENT = true;

let renders = [];
let warnings = [];

beforeEach(() => {
  renders = [];
  warnings = [];
  vi.spyOn(console, 'error').mockImplementation((...parts) => warnings.push(parts.join(' ')));
});

// React reports an unstable snapshot only as a warning.
afterEach(() => {
  vi.restoreAllMocks();
  expect(warnings.filter((text) => !/react-test-renderer is deprecated|no value today/.test(text))).toEqual([]);
});

function View({ source }) {
  const value = useSignal(source);
  renders.push(value);
  return JSON.stringify(value);
}

const view = (source) => createElement(View, { source });
const step = (body) => act(() => void body());

function mount(element) {
  let root = null;
  step(() => {
    root = create(element);
  });
  return root;
}

test('renders once to mount, once for each change, and not for an equal value', () => {
  const count = signal(1);
  const root = mount(view(count.map((n) => Math.abs(n))));
  step(() => count.set(2));
  step(() => count.set(-2));
  step(() =>
    batch(() => {
      count.set(3);
      count.set(4);
    }),
  );
  expect(renders).toEqual([1, 2, 4]);
  expect(root.toJSON()).toBe('4');
});

test('a computed object is one snapshot before, while and after it is wired, whatever else is written', () => {
  const [count, other] = [signal(1), signal(0)];
  const boxed = computed(() => ({ count: count.get() }));
  const before = boxed.peek();
  const root = mount(view(boxed));
  step(() => other.set(1));
  step(() => root.update(view(boxed)));
  step(() => root.unmount());
  expect([...renders, boxed.peek()].map((snapshot) => snapshot === before)).toEqual([true, true, true]);
});

test.each([
  ['a plain tree', (element) => element, ['wire']],
  ['StrictMode', (element) => createElement(StrictMode, null, element), ['wire', 'unwire', 'wire']],
])('in %s it is wired while mounted, and not again by a render', (_, wrap, mounting) => {
  const log = [];
  const onWire = () => {
    log.push('wire');
    return () => log.push('unwire');
  };
  const count = signal(1, { onWire });
  const root = mount(wrap(view(computed(() => [count.get()]))));
  step(() => count.set(2));
  expect(root.toJSON()).toBe('[2]');
  expect(log).toEqual(mounting);
  step(() => root.unmount());
  expect(log).toEqual([...mounting, 'unwire']);
  expect(count.isWired).toBe(false);
});

test('shows the value that a source writes as it is wired', () => {
  const status = signal('off', { onWire: () => status.set('on') });
  expect(mount(view(status)).toJSON()).toBe('"on"');
});

test('given another signal, it lets go of the first', () => {
  const [first, second] = [signal(1), signal(2)];
  const root = mount(view(first));
  step(() => root.update(view(second)));
  step(() => first.set(3));
  expect(renders).toEqual([1, 2]);
  expect([first.isWired, second.isWired]).toEqual([false, true]);
});

test('outlives the scope in which it was mounted', () => {
  const count = signal(1);
  scope(() => mount(view(count))).dispose();
  step(() => count.set(2));
  expect(renders).toEqual([1, 2]);
});

test("a signal's error reaches the error boundary, not the writer", () => {
  class Boundary extends Component {
    state = { error: undefined };
    static getDerivedStateFromError = (error) => ({ error });
    render() {
      return this.state.error?.message ?? this.props.children;
    }
  }
  const count = signal(1);
  const checked = count.map((n) => {
    if (n < 0) throw new Error('no value today');
    return n;
  });
  const root = mount(createElement(Boundary, null, view(checked)));
  step(() => count.set(-1));
  expect(root.toJSON()).toBe('no value today');
  expect(count.isWired).toBe(false);
});

test('rendering on a server wires nothing', () => {
  const onWire = vi.fn();
  expect(renderToString(view(signal(7, { onWire })))).toBe('7');
  expect(onWire).not.toHaveBeenCalled();
});
