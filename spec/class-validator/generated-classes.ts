import { IntersectionType, OmitType, PartialType } from '@nestjs/mapped-types';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import { ValidateWith } from 'fieldwise';
import { range } from '../support/helpers';

const NAMES = ['a', 'b', 'c', 'd', 'e'];
const ODD = [null, '', ' ', 'x', ' Ab ', '7', '$&', '😀😀', 0, -1, 2.5, true, false, [], ['x', 3], [null], [[]], {}];
const MORE_ODD = [{ a: 1, toString: 2 }, { kind: 'one' }, [{ a: 'abc' }], 'a\ufe0f\ufe0f', 'a@b', '2024-02-30'];

@cv.ValidatorConstraint({ name: 'slow', async: true })
class Slow {
  validate = (value) => Promise.resolve(value !== 'x' && value !== 0);
  defaultMessage = () => '$value is {taken} in $target';
}

@cv.ValidatorConstraint()
class Differs {
  validate = (value, { object, constraints }) => value === undefined || value !== object[constraints[0]];
}

/** Each kind of value: its declared type, good values, and decorators that take the validation options. */
const KINDS = [
  [String, ['abc', 'abcd'], [cv.IsString, cv.IsNotEmpty, (o) => cv.Length(3, 4, o), (o) => cv.MinLength(2, o)]],
  [String, ['abc'], [(o) => cv.MaxLength(3, o), (o) => cv.Matches(/^a/, o), (o) => cv.Matches(/b/g, o)]],
  [String, ['ann@example.org', 'A+b@x-y.co'], [(o) => cv.IsEmail({}, o), (o) => cv.IsEmail(undefined, o)]],
  [String, ['on'], [(o) => cv.IsIn(['on', 0], o), (o) => cv.IsEnum({ On: 'on', Off: 7, 7: 'Off' }, o)]],
  [Number, [3, 5], [cv.IsInt, (o) => cv.Min(0, o), (o) => cv.Max(5, o), (o) => cv.IsNumber({}, o), cv.IsPositive]],
  [Boolean, [true, false], [cv.IsBoolean, cv.IsDefined]],
  [Date, ['2024-02-29'], [cv.IsDate, (o) => cv.IsDateString({}, o)]],
  [Object, [{ any: [{ thing: 1 }] }], [cv.IsObject, cv.Allow, (o) => cv.IsNotEmptyObject(undefined, o)]],
];

const TRANSFORMS = [
  ({ value }) => (typeof value === 'string' ? value.trim() : value),
  ({ value }) => value ?? 'abc',
  ({ value, key }) => (value === 'x' ? undefined : value === 0 ? key : value),
  ({ value }) => (Array.isArray(value) ? value.slice(0, 2) : value),
];

/** Makes classes, options and inputs from one source of chance. `more` gives further decorators for a property. */
export function generatorOf(random: () => number, { oddsOfRule = 0.25, more = () => [] } = {}) {
  const chance = (odds) => random() < odds;
  const pick = (items) => items[Math.floor(random() * items.length)];
  const some = (items, odds) => items.filter(() => chance(odds));
  const sometimes = (entries, odds) => Object.fromEntries(some(Object.entries(entries), odds));

  const optionsOf = (each = false) => ({
    ...(each && { each }),
    ...sometimes(
      {
        groups: [pick(['g', 'h'])],
        always: chance(0.5),
        message: pick(['$property: $value, not $constraint1', ({ value }) => `a ${typeof value} in $property`]),
        validateIf: (_, value) => value !== '',
      },
      0.08,
    ),
  });

  function valueProperty() {
    const [type, good, checks] = pick(KINDS);
    const isList = chance(0.2);
    const decorators = [pick(checks), ...some(checks, 0.3)].map((check) => check(optionsOf(isList)));
    if (chance(type === Date ? 0.8 : 0.15)) decorators.push(Type(() => type));
    if (chance(0.1)) decorators.push(cv.Validate(Slow, optionsOf(isList)));
    if (chance(0.1)) decorators.push(cv.Validate(Differs, [pick(NAMES)], optionsOf()));
    const make = () => (isList ? range(pick([0, 1, 2])).map(() => pick(good)) : pick(good));
    return { type: isList ? pick([Array, Array, Set]) : type, decorators, make, initial: chance(0.15) && make() };
  }

  function nestedProperty(depth) {
    const [one, two] = [classOf(depth + 1), chance(0.3) && classOf(depth + 1)];
    const type = pick([one.dto, one.dto, Array, Array, Set, Map]);
    const subTypes = two && [one, two].map(({ dto }, index) => ({ name: ['one', 'two'][index], value: dto }));
    const tagged = two && type !== Map && { discriminator: { property: 'kind', subTypes } };
    const decorators = [
      ...some([cv.ValidateNested(optionsOf(type !== one.dto))], 0.9),
      ...some([Type(() => one.dto, { ...tagged, keepDiscriminatorProperty: chance(0.5) })], 0.9),
      ...some([cv.IsDefined(optionsOf()), type === Array ? cv.ArrayMinSize(1) : cv.IsObject()], 0.3),
    ];
    const row = () =>
      !tagged ? one.make() : chance(0.5) ? { ...one.make(), kind: 'one' } : { ...two.make(), kind: 'two' };
    return { type, decorators, make: () => (type === one.dto ? row() : type === Map ? { k: row() } : [row(), row()]) };
  }

  function classOf(depth) {
    const base = depth < 2 && chance(0.35) ? baseOf(depth) : { dto: class {}, make: () => ({}) };
    const [initials, makers] = [{}, {}];
    class Generated extends base.dto {
      constructor() {
        super();
        Object.assign(this, JSON.parse(JSON.stringify(initials)));
      }
    }
    for (const name of new Set([pick(NAMES), ...some(NAMES, 0.35)])) {
      const {
        type,
        decorators,
        make,
        initial = undefined,
      } = depth < 2 && chance(0.25) ? nestedProperty(depth) : valueProperty();
      const key = chance(0.08) ? `${name}_sent` : name;
      const grouping = () => sometimes({ groups: ['g'], since: 2, toClassOnly: true, toPlainOnly: true }, 0.1);
      decorators.push(
        ...some([cv.IsOptional(optionsOf())], 0.3),
        ...some([cv.ValidateIf((object) => object.a !== 'abc', optionsOf())], 0.1),
        ...some(TRANSFORMS, 0.07).map((transform) => Transform(transform, grouping())),
        ...(key !== name || chance(0.15) ? [Expose({ ...(key !== name && { name: key }), ...grouping() })] : []),
        ...some([Exclude(grouping())], 0.03),
        ...more(),
      );
      Reflect.defineMetadata('design:type', type, Generated.prototype, name);
      for (const decorate of decorators) decorate(Generated.prototype, name);
      if (initial) initials[name] = initial;
      makers[key] = make;
    }
    // Any rule of fieldwise's sends a class through the engine's phases.
    if (chance(oddsOfRule)) ValidateWith(() => true)(Generated);
    if (chance(0.03)) Exclude()(Generated);
    const own = () => Object.entries(makers).map(([key, make]) => [key, make()]);
    return { dto: Generated, make: () => ({ ...base.make(), ...Object.fromEntries(own()) }) };
  }

  function baseOf(depth) {
    const { dto, make } = classOf(depth + 1);
    const mapped = [
      PartialType,
      (source) => OmitType(source, ['a']),
      (source) => IntersectionType(source, classOf(2).dto),
    ];
    return { dto: chance(0.5) ? dto : pick(mapped)(dto), make };
  }

  function spoil(value, odds) {
    if (typeof value !== 'object' || value === null) return value;
    const part = (item) => (chance(odds) ? pick([...ODD, ...MORE_ODD]) : spoil(item, odds));
    if (Array.isArray(value)) return value.map(part);
    const entries = some(Object.entries(value), 1 - odds / 2).map(([key, item]) => [key, part(item)]);
    return Object.fromEntries([...entries, ...some([[pick([...NAMES, '_stray']), pick(ODD)]], odds)]);
  }

  const { dto, make } = classOf(0);
  const flags = ['forbidNonWhitelisted', 'forbidUnknownValues', 'always', 'strictGroups', 'stopAtFirstError'];
  const skips = ['skipMissingProperties', 'skipNullProperties', 'skipUndefinedProperties', 'dismissDefaultMessages'];
  const options = {
    ...Object.fromEntries(some([...flags, ...skips], 0.12).map((flag) => [flag, true])),
    ...sometimes({ whitelist: false, groups: ['g'] }, 0.15),
    transformOptions: {
      ...sometimes({ enableImplicitConversion: true, exposeDefaultValues: true, exposeUnsetFields: false }, 0.25),
      ...sometimes({ groups: ['g'], version: pick([1, 2]), excludePrefixes: ['_'] }, 0.1),
      ...sometimes({ excludeExtraneousValues: true, ignoreDecorators: true, strategy: 'excludeAll' }, 0.04),
    },
  };
  return { dto, options, inputs: [0, 0, 0.05, 0.1, 0.1, 0.2, 0.3, 0.5].map((odds) => spoil(make(), odds)) };
}
