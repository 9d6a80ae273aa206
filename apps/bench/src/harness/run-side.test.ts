import { expect, test } from 'vitest';
import { runSide } from './run-side.js';

const run = (code, timeout) => runSide({ name: 'peer', command: [process.execPath, '-e', code] }, timeout);

test('the figure is the last line', () => {
  expect(run('console.log("warm\\n12.5")')).toBe(12.5);
});

test('a side that throws, hangs or prints no figure fails by name', () => {
  expect(() => run('console.log(1); throw new Error("wrong sum")')).toThrow(/peer failed.*wrong sum/s);
  expect(() => run('setInterval(() => {}, 1000)', 50)).toThrow(/peer failed.*ETIMEDOUT/);
  expect(() => run('0')).toThrow('peer must print a positive number');
});
