export type { Delta, ListSignal, WritableList } from './list-signal.js';
export { list } from './writable-list.js';
