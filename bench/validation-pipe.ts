import assert from 'node:assert/strict';
import type { ArgumentMetadata, PipeTransform, ValidationPipeOptions } from '@nestjs/common';
import { classValidator, declareOrder } from './contenders/class-validator';
import { casesOf, order } from './inputs';
import { inTurn } from './support/child';
import { digits, section, time, verdict } from './support/format';
import { median } from './support/median';

const LIMIT = 0.1;
const ROUNDS = { warmUp: 20, measured: 60 };

const SETUPS: { title: string; options: ValidationPipeOptions }[] = [
  { title: '`whitelist`, `transform`', options: { whitelist: true, transform: true } },
  { title: '`whitelist`', options: { whitelist: true } },
  { title: 'None', options: {} },
];

/** Nanoseconds for one order. The texts are parsed beforehand, since a pipe may change its input. */
async function timeOf(pipe: PipeTransform, texts: string[], metadata: ArgumentMetadata): Promise<number> {
  const inputs = texts.map((text): unknown => JSON.parse(text));
  const start = process.hrtime.bigint();
  for (const input of inputs) await pipe.transform(input, metadata);
  return Number(process.hrtime.bigint() - start) / inputs.length;
}

/** Nest's `ValidationPipe` against that of `fieldwise/validation-pipe`, on the same classes, as Markdown. */
export async function measureValidationPipe(): Promise<string> {
  const metadata: ArgumentMetadata = { type: 'body', metatype: declareOrder(classValidator.load()) };
  const entries = [await import('@nestjs/common'), await import('fieldwise/validation-pipe')];
  const texts = casesOf(order, 100).map(({ json }) => json);
  const rows: string[][] = [];

  for (const { title, options } of SETUPS) {
    const runners = entries.map(({ ValidationPipe }) => ({ pipe: new ValidationPipe(options), times: [] as number[] }));
    for (const text of texts) {
      const [expected, data] = await Promise.all(
        runners.map(({ pipe }): Promise<unknown> => pipe.transform(JSON.parse(text), metadata)),
      );
      assert.deepEqual(data, expected);
    }
    for (let round = 0; round < ROUNDS.warmUp + ROUNDS.measured; round++)
      for (const { pipe, times } of inTurn(runners, round)) times.push(await timeOf(pipe, texts, metadata));

    const [theirs, ours] = runners.map(({ times }) => median(times.slice(ROUNDS.warmUp)));
    rows.push([title, time(theirs), time(ours), digits(ours / theirs), `${LIMIT}: ${verdict(ours / theirs, LIMIT)}`]);
  }
  return section(
    'The order through a pipe',
    ['Options', "Nest's `ValidationPipe`", '`fieldwise/validation-pipe`', 'Share', 'At most'],
    rows,
    "One call of `transform` on the order of 20 lines, declared with class-validator's decorators.",
  ).join('\n\n');
}
