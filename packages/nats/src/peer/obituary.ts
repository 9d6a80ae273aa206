import type { Obituary } from '#runtime';
import { expect } from '../errors.js';

export const COMPLETED: Obituary = { exit: { reason: 'completed' }, wasReady: true, wasObserved: false };

export function readObituary(value: unknown): Obituary {
  const { exit, wasReady, wasObserved, wasOverdue } = (value ?? {}) as Partial<Obituary>;
  expect(exit && ['completed', 'stopped', 'killed', 'failed'].includes(exit.reason), 'an exit');
  return {
    exit: exit.reason === 'failed' ? { reason: exit.reason, error: exit.error } : { reason: exit.reason },
    wasReady: wasReady === true,
    wasObserved: wasObserved === true,
    wasOverdue: wasOverdue === true,
  };
}
