import { createSystem } from 'skerry';
import { printer } from '../isolates/families.js';

const family = createSystem({ threads: 1 }).spawnFamily(printer, { idleTimeout: 3_600_000 });
console.log(await family.get('a').call.key());
