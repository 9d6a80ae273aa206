import { build } from 'esbuild';
import { type Files, ROOT, read } from './layout.js';

const SOURCE = 'apps/inspector/src';
/** dagre's file holds its graph library too, which has the same authors and licence. */
const BUNDLED = ['uplot', '@dagrejs/dagre'];

/** The page's script and style as strings in a module, so that they survive a user's bundler. */
export async function inspectorPage(): Promise<Files> {
  const licences = BUNDLED.map((name) => `/*! ${name}\n${read(`node_modules/${name}/LICENSE`)}*/`);
  const { outputFiles } = await build({
    absWorkingDir: ROOT,
    entryPoints: { script: `${SOURCE}/page/main.ts`, style: `${SOURCE}/page/style.css` },
    outdir: 'dist',
    tsconfig: 'tsconfig.base.json',
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    banner: { js: licences.join('\n') },
    write: false,
  });
  const textOf = (ending: string): string =>
    JSON.stringify(outputFiles.find(({ path }) => path.endsWith(ending))?.text);
  const module = `export const script = ${textOf('.js')};\nexport const style = ${textOf('.css')};\n`;
  return new Map([[`dist/${SOURCE}/page-assets.js`, module]]);
}
