import { defineIsolate } from 'skerry';
import { createTestSystem } from 'skerry/testing';

const ticker = defineIsolate(import.meta.url, 'ticker', () => {
  setInterval(() => {}, 1000);
  return { ping: () => 'pong' };
});

const system = createTestSystem();
const inbox = system.open();
console.log(await inbox.events.next().catch((error) => error.code));
console.log(await system.spawn(ticker).call.ping());
