import { accessSync, constants, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Command } from 'commander';
import { importModule } from '../../../packages/runtime/src/isolate/import-module.js';
import { threadsOption } from './number-options.js';
import { ProgramEnding } from './program-ending.js';
import { reasonOf } from './terminal.js';
import { inspectEverySystem, uiOption } from './ui-option.js';

export function addRunCommand(program: Command): void {
  program
    .command('run')
    .description('run a program, TypeScript included')
    .usage('<file> [options] [--] [arguments...]')
    .argument('<file>', 'the program')
    .argument('[arguments...]', 'passed to the program')
    .addOption(threadsOption())
    .addOption(uiOption())
    .passThroughOptions()
    .action(runFile);
}

async function runFile(file: string, afterFile: string[], _options: unknown, command: Command): Promise<void> {
  const programArguments = takeOwnOptions(command, afterFile);
  const path = resolve(file);
  try {
    accessSync(path, constants.R_OK);
    if (!statSync(path).isFile()) throw new Error('it is not a file');
  } catch (error) {
    command.error(`error: cannot run ${file}: ${reasonOf(error)}`);
  }
  const { threads, ui } = command.opts<{ threads?: number; ui?: boolean }>();
  if (threads !== undefined) process.env.SKERRY_THREADS = String(threads);
  if (ui) await inspectEverySystem();
  process.argv.splice(1, Infinity, path, ...programArguments);
  const ending = new ProgramEnding();
  // What the program throws is left to Node, which prints it as it would under `node file`.
  try {
    await importModule(pathToFileURL(path).href);
  } catch (error) {
    if (!ending.explains(error)) throw error;
  }
}

/** Our options may follow the file directly. From the first word that is not one of them, all is the program's. */
function takeOwnOptions(command: Command, afterFile: readonly string[]): string[] {
  const rest = [...afterFile];
  while (rest.length > 0) {
    const [flag, value] = rest[0].split('=');
    const option = command.options.find(({ long }) => long === flag);
    if (option === undefined) break;
    command.parseOptions(rest.splice(0, option.required && value === undefined ? 2 : 1));
  }
  return rest[0] === '--' ? rest.slice(1) : rest;
}
