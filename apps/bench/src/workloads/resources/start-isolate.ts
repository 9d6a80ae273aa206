import { defineIsolate } from 'skerry';

export const Doubler = defineIsolate(import.meta.url, 'doubler', () => ({ double: (n: number): number => 2 * n }));
