import type { Backend } from './backend.js';
import { createApp } from './routes.js';
import { readSettings, type Settings } from './settings.js';

const DRAIN_TIMEOUT = 10_000;

/** Serves until a signal comes or the backend breaks, and then drains. */
export async function serve(start: (settings: Settings) => Backend | Promise<Backend>): Promise<void> {
  const fail = (error: unknown): void => {
    console.error(`service: ${error instanceof Error ? error.message : error}`);
    process.exitCode = 1;
  };
  // With listeners of our own, `skerry run` leaves the order of the shutdown to us.
  const signalled = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
  let backend: Backend | undefined;
  try {
    const settings = readSettings(process.env);
    backend = await start(settings);
    const app = createApp(backend);
    console.log(`Listening on ${await app.listen({ host: settings.host, port: settings.port })}`);
    await new Promise((resolve) => {
      signalled.then(resolve);
      backend?.broken?.then(fail).then(resolve);
    });
    const deadline = setTimeout(() => app.server.closeAllConnections(), DRAIN_TIMEOUT);
    await app.close();
    clearTimeout(deadline);
  } catch (error) {
    fail(error);
  }
  // Last, because the requests in flight still need the isolates.
  await backend?.close();
}
