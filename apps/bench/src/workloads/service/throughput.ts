import { load, type Route } from './load.js';
import { withServer } from './server.js';

export default function measure({ entry, route }: { entry: string; route: Route }): Promise<number> {
  return withServer(entry, async (url) => {
    await load(url, route, 1000);
    return load(url, route, 2000);
  });
}
