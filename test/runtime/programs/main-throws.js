import { run } from 'skerry';
import { counter } from '../../promises/isolates/lifetime.js';

await run(async (system) => {
  await system.spawn(counter, undefined, { placement: 'main' }).ready;
  const fail = () => {
    throw new Error('a mistake in the main program');
  };
  if (process.argv[2] === 'body') fail();
  await new Promise(() => setTimeout(process.argv[2] === 'timer' ? fail : async () => fail(), 0));
});
