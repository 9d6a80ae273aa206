export * from './codec/index.js';
export type { Frame } from './link/frame.js';
export { createLinkEnds, Link, type LinkEnd } from './link/link.js';
