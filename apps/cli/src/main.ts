#!/usr/bin/env node
import { Command } from 'commander';
import { addDemoCommand } from './demo-command.js';
import { packageVersion } from './installation.js';
import { addRunCommand } from './run-command.js';
import { ignoreClosedPipes, printable } from './terminal.js';

const WRONG_USAGE = 2;

const program = new Command('skerry')
  .description('Run programs made of isolates, on every core.')
  .version(packageVersion())
  .enablePositionalOptions()
  // Commander puts its "Did you mean" on a second line.
  .configureOutput({ outputError: (text, write) => write(`${printable(text.trim().replaceAll('\n', ' '))}\n`) })
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : WRONG_USAGE));

addRunCommand(program);
addDemoCommand(program);
ignoreClosedPipes();
await program.parseAsync();
