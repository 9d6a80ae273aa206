import { createSystem } from 'skerry';
import { logger } from '../../promises/isolates/lifetime.js';
import { plain } from '../isolates/basics.js';

const system = createSystem({ threads: 1 });
await system.spawn(logger).call.flood(200);
if (process.argv[2] === 'program') process.exit(7);
await system.spawn(plain, undefined, { placement: 'main' }).call.exit(7);
