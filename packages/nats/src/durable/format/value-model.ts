/**
 * What the stored format shares with sends between isolates: which values are data, and the registry of classes.
 * None of it decides a stored byte.
 */
export { classify, isDense, refusePrimitive } from '../../../../transport/src/codec/classify.js';
export { Kind } from '../../../../transport/src/codec/kind.js';
export { lineageOf } from '../../../../transport/src/codec/lineage.js';
export { assemble, createShell, type Parts, stepTo, takeApart } from '../../../../transport/src/codec/parts.js';
export { isDetached, refuseDetached } from '../../../../transport/src/codec/transfer.js';
