import { type Command, InvalidArgumentError, Option } from 'commander';
import type { WordsOptions } from './demos/words/command.js';
import { threadsOption, wholeNumber } from './number-options.js';
import { inspectEverySystem, uiOption } from './ui-option.js';

const DEFAULT_DEMO = 'words';
/** A demo would be over before anyone had opened the page. */
const ENDLESSLY = '; the demo then repeats until Ctrl-C';

const MOST_NODES = 32;

function serverAddress(text: string): string {
  const port = Number(/^(?:[\w.-]+|\[[\da-f:]+\]):(\d{1,5})$/i.exec(text)?.[1]);
  if (port >= 1 && port <= 65_535) return text;
  throw new InvalidArgumentError('Give a host and a port, such as 127.0.0.1:4222.');
}

/** Each demo is imported when it is chosen, so that `run` and `--help` load none of them. */
export function addDemoCommand(program: Command): void {
  const demo = program
    .command('demo')
    .description('list the demos and run the default one, or run the one named')
    .usage('[name] [options]')
    .addOption(uiOption(ENDLESSLY))
    .allowExcessArguments()
    .action(listAndRunDefault);

  demo
    .command('words')
    .description('count the words in files, on every core')
    .argument('[paths...]', "files or folders (default: Skerry's own docs)")
    .option('--top <n>', 'how many words to list', wholeNumber(0), 10)
    .option('--json', 'print only {"total": n, "top": [["word", n], ...]}')
    .addOption(threadsOption())
    .option('--nats <host:port>', 'count on node processes, joined through this NATS server', serverAddress)
    .option('--nodes <n>', 'how many node processes, with --nats (default: 3)', wholeNumber(1, MOST_NODES))
    .addOption(new Option('--as-node <name>').hideHelp())
    .addOption(uiOption(ENDLESSLY).conflicts('json'))
    .action(async (paths: string[], _options: unknown, command: Command) => {
      const options = command.optsWithGlobals<WordsOptions & { asNode?: string }>();
      const { nats, nodes, asNode, threads } = options;
      if (nats === undefined && (nodes ?? asNode) !== undefined)
        command.error('error: --nodes needs --nats <host:port>');
      if (nats !== undefined && asNode !== undefined)
        return (await import('./demos/words/nodes.js')).serveAsNode(nats, asNode, threads);
      if (options.ui) await inspectEverySystem();
      const { runWords } = await import('./demos/words/command.js');
      await runWords(paths, options);
    });

  demo
    .command('supervision')
    .description('kill isolates and a thread, and watch them come back')
    .addOption(uiOption(ENDLESSLY))
    .allowExcessArguments(false)
    .action(async (_options: unknown, command: Command) => {
      const { ui = false } = command.optsWithGlobals<{ ui?: boolean }>();
      if (ui) await inspectEverySystem();
      const { runSupervision } = await import('./demos/supervision/command.js');
      await runSupervision(ui);
    });
}

async function listAndRunDefault(_options: unknown, demo: Command): Promise<void> {
  const names = demo.commands.map((command) => command.name());
  if (demo.args.length > 0) demo.error(`error: unknown demo '${demo.args[0]}'; choose from: ${names.join(', ')}`);
  const width = Math.max(...names.map((name) => name.length));
  const lines = demo.commands.map((command) => `  ${command.name().padEnd(width)}  ${command.description()}`);
  process.stdout.write(`Demos (skerry demo <name> --help):\n${lines.join('\n')}\n\nRunning ${DEFAULT_DEMO}.\n\n`);
  await demo.commands[names.indexOf(DEFAULT_DEMO)].parseAsync([], { from: 'user' });
}
