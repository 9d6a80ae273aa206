export { registerClass } from './classes.js';
export { Copier } from './copier.js';
export { Decoder, type Payload } from './decoder.js';
export { Encoder, type Packet } from './encoder.js';
export { type Handles, Locator, Portable } from './handles.js';
export { MAX_DEPTH, MAX_SIZE } from './limits.js';
export { transfer } from './transfer.js';
export { formatPath, Unsendable } from './unsendable.js';
