import { defineIsolate } from 'skerry';

export const producer = defineIsolate(import.meta.url, 'producer', (self, { out, count }) => {
  let pulled = 0;
  function* numbers() {
    while (pulled < count) yield pulled++;
  }
  out.attach(numbers());
  self.receive(() => {});
  return { pulled: () => pulled };
});

export const lastWords = defineIsolate(import.meta.url, 'lastWords', (self, out) => {
  self.receive((event) => out.send(event));
  self.onStop(() => out.send('goodbye'));
});

export const stuck = defineIsolate(import.meta.url, 'stuck', () => ({ handle: () => new Promise(() => {}) }));
