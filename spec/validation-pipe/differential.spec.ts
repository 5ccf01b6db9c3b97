import { Logger, ValidationPipe as NestPipe } from '@nestjs/common';
import { Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import fc from 'fast-check';
import { ValidationPipe } from 'fieldwise/validation-pipe';
import { generatorOf } from '../class-validator/generated-classes';
import { copyOf } from '../class-validator/support';
import { propertyRuns, range } from '../support/helpers';
import { bodyOf, outcomeOf, pictureOf } from './support';

// class-validator searches all its classes and instances on each call, so these must not pile up.
cv.useContainer({ get: (type) => new type() });
const forgetClasses = () => cv.getMetadataStorage()['validationMetadatas'].clear();
// Generated classes lose rules through Nest's mapped types, of which the pipe warns.
Logger.overrideLogger(false);
const SEEDS = fc.noShrink(fc.noBias(fc.integer({ min: 1, max: 2 ** 31 - 2 })));

/** What the application's own code was asked, in order. */
let calls = [];
const note = (...call) => void calls.push(pictureOf(call));

function chanceFrom(seed) {
  let state = seed;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const pick = (items) => items[Math.floor(random() * items.length)];
  const some = (items, odds) => items.filter(() => random() < odds);
  return { random, pick, some, sometimes: (entries, odds) => Object.fromEntries(some(Object.entries(entries), odds)) };
}

/** Gives its verdict after so many turns, or at once for none. */
function watching(name, turns, options) {
  const validate = (value, { property }) => {
    note(name, property, value);
    const verdict = value !== 'x' && value !== null && value !== 3;
    return turns === 0 ? verdict : range(turns).reduce((later) => later.then(Boolean), Promise.resolve(verdict));
  };
  return cv.ValidateBy({ name, validator: { validate, defaultMessage: () => `$property is ${name}` } }, options);
}

function oddDecorators({ pick, some, sometimes }) {
  const options = () => sometimes({ each: true, context: { hint: pick([1, 2]) }, message: () => '' }, 0.3);
  const gapped = () => Object.assign([], { 1: 'abc' });
  const replacing = (value) =>
    pick([gapped, () => Buffer.from('ab'), () => new Set([value]), () => new Map([['k', value]])]);
  const replace = replacing('abc');
  return [
    ...some(
      [watching('first', pick([0, 1, 4]), options()), watching(pick(['first', 'second']), pick([0, 2]), options())],
      0.15,
    ),
    ...some(
      [Transform(({ key, value, type }) => (note(key, value, type), value), sometimes({ toClassOnly: true }, 0.5))],
      0.1,
    ),
    ...some(
      [Transform(({ value }) => (value === '' || value === 5 ? replace() : value)), cv.ValidateNested(options())],
      0.03,
    ),
    ...some([Type((...help) => (help[0]?.object.a === 'abc' ? String : Number))], 0.01),
  ];
}

function pipeOptions({ sometimes, pick }, { transformOptions, ...options }) {
  return {
    ...sometimes({ whitelist: true, transform: true }, 0.6),
    ...(pick([true, true, false]) && options),
    ...(Object.keys(transformOptions).length > 0 && { transformOptions }),
    ...sometimes({ exceptionFactory: pick([(errors) => errors, async (errors) => errors]) }, 0.6),
    ...sometimes({ validationError: sometimes({ target: pick([true, false]), value: pick([true, false]) }, 0.6) }, 0.3),
    ...sometimes({ errorHttpStatusCode: 422, errorFormat: 'grouped', maxErrorMessagesLength: 80 }, 0.1),
    ...sometimes({ disableErrorMessages: true, validateCustomDecorators: true, forbidUnknownValues: undefined }, 0.04),
  };
}

/** Ways in which applications extend the pipe. */
const SUBCLASSES = [
  (Pipe) =>
    class extends Pipe {
      async validate(object, options) {
        note('validate', object, options);
        return [
          ...(await super.validate(object, { ...options, groups: ['h'] })),
          ...(object.b === 3 ? [{ property: 'b' }] : []),
        ];
      }
    },
  (Pipe) =>
    class extends Pipe {
      turn = 0;
      transform(value, metadata) {
        this.validatorOptions.groups = this.turn++ % 2 ? ['g'] : undefined;
        this.transformOptions = { enableImplicitConversion: this.turn % 3 === 0 };
        return super.transform(value, metadata);
      }
    },
  (Pipe) =>
    class extends Pipe {
      stripProtoKeys(value) {
        if (value?.a === 'abc') delete value.a;
        super.stripProtoKeys(value);
      }
    },
  (Pipe) =>
    class extends Pipe {
      toValidate = (metadata) => metadata.type === 'body';
      flattenValidationErrors = (errors) => super.flattenValidationErrors(errors).reverse();
    },
];

/** Each gives a fresh value, since a pipe may change it. */
function oddInputs(input) {
  return [
    ...[undefined, null, '', 'text', 7, true].map((value) => () => value),
    () => [copyOf(input)],
    () => Buffer.from('ab'),
    () => Object.assign(Object.create(null), copyOf(input)),
    () => ({ ...copyOf(input), a: new Date(0), b: undefined, c: Object.assign([], { 2: 'abc' }), d: Buffer.from('a') }),
    () => ({ ...copyOf(input), ...JSON.parse('{"__proto__":{"a":1},"constructor":0,"prototype":1}') }),
    () => ({ ...copyOf(input), hasOwnProperty: 1, toString: 'x', then: 2, 7: 7 }),
    () => ({ ...copyOf(input), e: range(70).reduce((inner) => ({ inner }), {}) }),
  ];
}

test("generated classes, options, subclasses and inputs get the data or the exception of Nest's pipe", async () => {
  const seen = { data: 0, refusal: 0, crash: 0 };
  await fc.assert(
    fc.asyncProperty(SEEDS, async (seed) => {
      forgetClasses();
      const chance = chanceFrom(seed);
      const generated = generatorOf(chance.random, { oddsOfRule: 0, more: () => oddDecorators(chance) });
      const options = pipeOptions(chance, generated.options);
      const extend = chance.some(SUBCLASSES, 0.08)[0] ?? ((Pipe) => Pipe);
      const isExpected = chance.random() < 0.1;
      const [theirs, ours] = [NestPipe, ValidationPipe].map(
        (Pipe) => new (extend(Pipe))({ ...options, ...(isExpected && { expectedType: generated.dto }) }),
      );
      const type = chance.pick(['body', 'body', 'body', 'query', 'param', 'custom']);
      const metadata = { type, metatype: isExpected ? Object : generated.dto, data: chance.pick([undefined, 'part']) };
      const inputs = generated.inputs.map((input) => () => copyOf(input));

      for (const make of [...inputs, ...chance.some(oddInputs(generated.inputs[0]), 0.2)]) {
        const observe = async (pipe) => {
          calls = [];
          const outcome = await outcomeOf(pipe, make(), metadata);
          // After a crash, constraints that were waiting go on.
          if (outcome.crash) await new Promise(setImmediate);
          return { options, given: make(), outcome, calls: outcome.crash ? [] : calls };
        };
        const expected = await observe(theirs);
        expect(await observe(ours)).toEqual(expected);
        seen[Object.keys(expected.outcome)[0]]++;
      }
    }),
    propertyRuns(200),
  );
  expect(Math.min(seen.data, seen.refusal)).toBeGreaterThan(500);
});

test('a rule of fieldwise that passes changes neither the data nor the errors', async () => {
  let compared = 0;
  await fc.assert(
    fc.asyncProperty(SEEDS, async (seed) => {
      forgetClasses();
      const { dto, options, inputs } = generatorOf(chanceFrom(seed).random, { oddsOfRule: 0.7 });
      if (cv.getMetadataStorage().getTargetValidationMetadatas(dto, '', false, false).length === 0) return;
      const [theirs, ours] = [NestPipe, ValidationPipe].map(
        (Pipe) => new Pipe({ whitelist: true, ...options, transform: true }),
      );
      for (const input of inputs) {
        const [expected, outcome] = [
          await outcomeOf(theirs, copyOf(input), bodyOf(dto)),
          await outcomeOf(ours, copyOf(input), bodyOf(dto)),
        ];
        // The engine refuses a list in place of an object, and what crashes class-transformer.
        if (expected.crash || /nested property \w+ must be an object/.test(String(outcome.refusal))) continue;
        // class-validator checks a nested object once for each ancestor that asks for it, and the engine once in all.
        const comparable = ({ data, refusal }) => data ?? [...new Set(JSON.parse(refusal[2]).message)].sort();
        expect({ input, options, answer: comparable(outcome) }).toEqual({
          input,
          options,
          answer: comparable(expected),
        });
        compared++;
      }
    }),
    propertyRuns(80),
  );
  expect(compared).toBeGreaterThan(400);
});
