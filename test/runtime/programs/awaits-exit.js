import { run } from 'skerry';
import { counter } from '../../promises/isolates/lifetime.js';

await run(async (system) => {
  await system.spawn(counter, undefined, { name: 'forgotten' }).exited.then((exit) => console.log(exit.reason));
});
