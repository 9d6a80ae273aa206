import { defineIsolate, run } from 'skerry';

const total = defineIsolate(import.meta.url, 'total', (self, out) => {
  out.attach(self.events.reduce((sum, n) => sum + n, 0));
});

await run(async (system) => {
  const results = system.open();
  system.spawn(total, results.channel).channel.attach([1, 2, 3]).seal();
  results.channel.seal();
  console.log(await results.events.last());
});
console.log('after run');
