import { createSystem, defineTask, run } from 'skerry';

enum Factor {
  Triple = 3,
}

const triple = defineTask(import.meta.url, 'triple', (n: number) => n * Factor.Triple);
const nest = defineTask(import.meta.url, 'nest', () => void createSystem());

await run(async (system) => {
  console.log(await system.offload(triple, 2));
  console.log(await system.offload(nest, undefined).catch((error) => error.code));
});
