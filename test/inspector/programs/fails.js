import { once } from 'node:events';
import { createSystem } from 'skerry';
import { plain } from '../isolates.js';

const system = createSystem({ threads: 1 });
system.spawn(plain, undefined, { name: 'frail', onFailure: 'restart' }).channel.send('poison');
await once(process.stdin.resume(), 'end');
console.log(process.argv.slice(2).join());
