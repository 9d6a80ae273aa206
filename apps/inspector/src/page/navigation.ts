import { browserHistory, param, route, router, routes } from 'skerry/router';

export const site = routes(
  [route('overview', '/', { query: { search: param.optional(param.text) } }), route('isolate', '/isolates/:id')],
  { base: '#' },
);

export const app = router(site, { history: browserHistory() });

export const hrefOf = (id: string): string => site.print({ kind: 'isolate', id });
