import { countPrimes } from '../primes.js';
import { serve } from '../serve.js';
import { localState } from './local-state.js';

await serve(({ rate }) => ({ ...localState(rate), countPrimes, isTransient: () => false, close: async () => {} }));
