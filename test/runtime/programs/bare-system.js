import { createSystem, defineIsolate } from 'skerry';

const idle = defineIsolate(import.meta.url, 'idle', () => {});

await createSystem()
  .spawn(idle)
  .ready.catch((error) => console.log(error.message));
