import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);

export const chromiumPath = ['chromium', 'chromium-browser', 'google-chrome']
  .flatMap((name) => folders.map((folder) => join(folder, name)))
  .find((path) => existsSync(path));

/** Vitest's global setup. The notice comes at the end of the run, where it is seen. */
export default function setup() {
  if (chromiumPath !== undefined) return undefined;
  if (process.env.SKERRY_REQUIRE_BROWSER) throw new Error('the browser tests are required, but no Chromium is on PATH');
  return () => console.log("The inspector's browser tests were left out: no Chromium is on PATH.");
}
