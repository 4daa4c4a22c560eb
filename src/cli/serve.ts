import type { AddressInfo } from 'node:net';
import type { Command } from 'commander';
import { causeOf } from '../disk/files.js';
import { buildServer } from '../http/server.js';
import { serverSettings } from '../http/settings.js';
import { InputError, quote } from '../input/input-error.js';
import { warmUp } from '../render/warm-up.js';
import { addSettings, readSettings } from './flags.js';
import { fail } from './messages.js';
import { readableLog } from './readable-log.js';

export function serveCommand(program: Command): void {
  const table = serverSettings();
  const command = program
    .command('serve', { isDefault: true })
    .description('serve the tiles and the explorer (the default)')
    .allowExcessArguments();
  addSettings(command, table);
  command.action(async () => {
    // As the default command, this one also gets a mistyped name of another.
    if (command.args.length > 0)
      throw new InputError(undefined, `there is no command ${quote(command.args[0])}; see mandeltile --help`);
    const settings = readSettings(command, table);
    const { app, renderer, shutDown } = buildServer(settings, {
      log: process.stdout.isTTY ? readableLog() : undefined,
    });
    const { port, host } = settings;
    await app.ready();
    // Fastify would log a line for each address; one is enough.
    const level = app.log.level;
    app.log.level = 'silent';
    await app.listen({ port, host, backlog: 4096 }).catch((error) => {
      throw new InputError('port', `cannot listen on port ${port} of ${host}: ${causeOf(error)}`);
    });
    app.log.level = level;

    warmUp(renderer).catch((error) => app.log.debug({ err: error }, 'the warm-up was cut short'));

    let stopping: Promise<void> | undefined;
    for (const signal of ['SIGTERM', 'SIGINT'] as const) {
      process.on(signal, () => {
        if (stopping && signal === 'SIGINT') process.exit(130);
        app.log.info(`${signal}: finishing the requests in flight`);
        stopping ??= shutDown().then(() => process.exit(0), fail);
      });
    }

    const name = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host.includes(':') ? `[${host}]` : host;
    const url = `http://${name}:${(app.server.address() as AddressInfo).port}`;
    if (renderer.warning) app.log.warn(renderer.warning);
    app.log
      .child({}, { level: 'info' })
      .info({ host, kernel: renderer.kernel.name, workers: settings.workers }, `Mandeltile is listening on ${url}`);
  });
}
