import type { Metronome } from './metronome.js';
import type { Watcher } from './mourners.js';
import type { Orders } from './orders.js';

/** What few isolates use between their runs, kept apart so that the others stay small. */
export class CellExtras {
  metronome: Metronome | undefined = undefined;
  orders: Orders | undefined = undefined;
  watchers: Watcher[] | undefined = undefined;
  /** The present run is its last, whatever its policy. */
  isFinal = false;
  /** It ended between two runs, or before a further run's setup had finished. */
  wasDown = false;
  refusesCalls = false;
  hasToldCaller = false;
  claim: 'open' | 'granted' | { readonly error: unknown } = 'open';
}

/** Stands in until an isolate needs its own. Never written to. */
export const NO_CELL_EXTRAS: Readonly<CellExtras> = new CellExtras();
