import { isMainThread } from 'node:worker_threads';
import { defineIsolate } from 'skerry';

const missing = 'a-package-that-is-not-installed';
if (!isMainThread) await import(missing);

export const mainOnly = defineIsolate(import.meta.url, 'mainOnly', () => ({ ping: () => 'pong' }));
