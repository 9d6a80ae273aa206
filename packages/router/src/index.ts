export { browserHistory, type HistoryEntry, memoryHistory, type RouterHistory } from './history.js';
export { type Codec, param } from './param.js';
export { type Route, route, withQuery } from './route.js';
export { type NotFound, type Router, type RouterOptions, router } from './router.js';
export { type PageOf, type Routes, type RoutesOptions, routes } from './routes.js';
export { split } from './split.js';
