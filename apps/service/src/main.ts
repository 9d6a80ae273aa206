import { serve } from './serve.js';
import { startIsolates } from './skerry-backend.js';

await serve(startIsolates);
