import { Writable } from 'node:stream';

const WARNING_LEVEL = 40;

/** On a terminal, the server's JSON log is shown as plain lines, and without its successful requests. */
export function readableLog(): Writable {
  return new Writable({
    write(line: Buffer, _encoding, done) {
      const { level, msg, url, status, err } = JSON.parse(line.toString());
      const words = [level >= WARNING_LEVEL && 'warning:', status, msg, url, err?.stack].filter(Boolean);
      if (status !== 200) process.stdout.write(`${words.join(' ')}\n`);
      done();
    },
  });
}
