export { ListFeed } from './list-feed.js';
export { isList } from './list-node.js';
