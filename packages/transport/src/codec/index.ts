export { registerClass } from './classes.js';
// What a stored format shares with the codec: which values are data, and the registry of classes. None of it decides a byte.
export { classify, isDense, refusePrimitive } from './classify.js';
export { Copier } from './copier.js';
export { Decoder, type Payload } from './decoder.js';
export { Encoder, type Packet } from './encoder.js';
export { type Handles, Locator, Portable } from './handles.js';
export { Kind } from './kind.js';
export { MAX_DEPTH, MAX_SIZE } from './limits.js';
export { lineageOf } from './lineage.js';
export { assemble, createShell, type Parts, stepTo, takeApart } from './parts.js';
export { isDetached, refuseDetached, transfer } from './transfer.js';
export { formatPath, Unsendable } from './unsendable.js';
