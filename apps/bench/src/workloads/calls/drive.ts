import type { Printed } from '../../harness/run-side.js';
import type { Trade } from '../trade.js';
import { callCpu } from './call-cpu.js';
import { callLatency } from './call-latency.js';
import { callRate } from './call-rate.js';

export interface Drive {
  readonly measure: 'rate' | 'cpu' | 'latency';
  /** The most calls that are under way at once. */
  readonly inFlight: number;
}

/** Works any side's `call` in the same way. */
export function drive({ measure, inFlight }: Drive, call: (order: Trade) => Promise<Trade>): Promise<Printed> {
  if (measure === 'cpu') return callCpu(call);
  return measure === 'rate' ? callRate(inFlight, call) : callLatency(inFlight, call);
}
