import { trySeeds } from 'skerry/testing';

// node:test takes this event to mean that a pending test can never end.
let isEnding = false;
process.once('beforeExit', () => {
  isEnding = true;
});
const error = await trySeeds(() => new Promise(() => {})).catch((error) => error);
console.log(error.code, error.seed, isEnding);
