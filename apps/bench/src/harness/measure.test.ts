import { expect, test } from 'vitest';
import { alternate, groupRows } from './measure.js';

const side = (name, figure) => ({ name, command: [name], figure });
const row = (name) => ({ name, skerry: side(name[0]), peers: [...name.slice(1)].map((peer) => side(peer)) });

test('rows that share a program, even through a third, form one group', () => {
  const groups = groupRows(['ab', 'cd', 'xy', 'bc'].map(row));
  expect(groups.map((group) => group.map(({ name }) => name).join())).toEqual(['ab,cd,bc', 'xy']);
});

test('a shared side runs once a round, and every other round goes backwards', () => {
  const rows = ['sa', 'sb'].map(row);
  let order = '';
  const figures = alternate(rows, 3, ({ name }) => {
    order += name;
    return order.length;
  });
  expect(order).toBe('sabbassab');
  expect(rows.map((each) => figures(each).join(' '))).toEqual(['1,6,7 2,5,8', '1,6,7 3,4,9']);
});

test('a side that fails costs only its own rows', () => {
  const rows = ['sa', 'sb'].map(row);
  const figures = alternate(rows, 2, ({ name }) => {
    if (name === 'a') throw new Error('wrong sum');
    return 1;
  });
  expect(() => figures(rows[0])).toThrow('wrong sum');
  expect(figures(rows[1]).join(' ')).toBe('1,1 1,1');
});

test('rows take their figures by name from one run', () => {
  const rows = ['time', 'bytes', 'other'].map((figure) => ({ skerry: side('s', figure), peers: [] }));
  const figures = alternate(rows, 1, () => ({ time: 1, bytes: 2 }));
  expect([figures(rows[0]), figures(rows[1])]).toEqual([[[1]], [[2]]]);
  expect(() => figures(rows[2])).toThrow('no figure named "other"');
});
