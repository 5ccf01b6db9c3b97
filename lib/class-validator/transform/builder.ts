import type { ClassTransformOptions } from 'class-transformer';
import type { Run } from '../../core/engine/run';
import { TO_CLASS } from '../../core/metadata/transformer';
import { sampleOf } from '../../core/plan/defaults';
import type { Environment } from '../../core/plan/environment';
import { getOrCreate, getOwn, isBuiltInKey, type Class, type Row } from '../../core/support/objects';
import { SourceCode } from '../../core/support/source-code';
import { metadataOf } from '../constraints/metadata';
import { keyPolicyOf, transformedProperties, transformsOf, typingOf } from './metadata';
import { previewOf, type Preview } from './field-previews';
import { converterOf, within, type Build, type Convert } from './values';

/** What becomes of one key of the input. */
interface KeyStep {
  readonly property: string;
  readonly read: (raw: unknown, input: Row, object: Row, run: Run, depth: number) => unknown;
}

/** Clients choose the keys that a class does not know, so only few of their steps are kept. */
const KEPT_STRAYS = 64;
const LONGEST_KEPT_STRAY = 64;

/** Does the work of `plainToInstance`, with a plan for each class that is made once. */
export class Builder {
  private readonly builds = new WeakMap<Class, Build>();
  private readonly untyped: Convert;
  private plain: Build | undefined;

  constructor(
    private readonly options: ClassTransformOptions,
    private readonly compile: boolean,
    private readonly previewOf: (type: Class) => Preview,
  ) {
    this.untyped = converterOf({ type: undefined }, this.buildOf);
  }

  readonly buildOf = (type: Class | undefined): Build =>
    type ? getOrCreate(this.builds, type, () => this.planClass(type)) : (this.plain ??= this.planPlain());

  private planPlain(): Build {
    const policy = keyPolicyOf(undefined, this.options);
    return (input, run, depth) => {
      const keys = Object.keys(input);
      run.countItems(keys.length);
      const object: Row = {};
      for (const key of keys) {
        if (isBuiltInKey(key) || !policy.reads(key)) continue;
        const value = this.untyped(input[key], run, depth);
        if (value !== undefined || this.options.exposeUnsetFields) object[key] = value;
      }
      return object;
    };
  }

  private planClass(type: Class): Build {
    const policy = keyPolicyOf(type, this.options);
    const preview = this.previewOf(type);
    const stepFor = (key: string): KeyStep | undefined => {
      const property = policy.propertyOf(key);
      const isRead = policy.reads(key) || policy.exposed.includes(key);
      const isOurs = !preview.owns(key) && !preview.owns(property);
      return isRead && isOurs && isAssignable(type, property) ? this.keyStep(type, property) : undefined;
    };
    const known = [...metadataOf(type).map((one) => one.propertyName), ...transformedProperties(type)];
    const steps = new Map([...known, ...policy.exposed].map((key) => [key, stepFor(key)]));
    const keepsUnset = this.options.exposeUnsetFields;
    const strays = new Map<string, KeyStep | undefined>();

    function strayStep(key: string, run: Run): KeyStep | undefined {
      run.countItems(1);
      const step = strays.get(key) ?? stepFor(key);
      if (strays.size < KEPT_STRAYS && key.length <= LONGEST_KEPT_STRAY) strays.set(key, step);
      return step;
    }
    function copyKey(key: string, input: Row, object: Row, run: Run, depth: number): void {
      const step = steps.has(key) ? steps.get(key) : strayStep(key, run);
      if (!step) return;
      const value = step.read(input[key], input, object, run, depth);
      if (value !== undefined || keepsUnset) object[step.property] = value;
    }
    const walk: Build = (input, run, depth) => {
      const object = new (type as new () => Row)();
      for (const key of Object.keys(input)) if (policy.reads(key)) copyKey(key, input, object, run, depth);
      return object;
    };
    const copy = (this.compile && generateCopy(type, steps, policy.reads, copyKey, keepsUnset)) || walk;

    const { exposed } = policy;
    return (input, run, depth) => {
      const object = copy(input, run, depth);
      for (const key of exposed)
        if (!(Object.hasOwn(input, key) && policy.reads(key))) copyKey(key, input, object, run, depth);
      // Implicit conversion makes a list of an object, whose one key may be a huge index.
      if (Array.isArray(object)) run.countItems(object.length);
      preview.add(object, input, run);
      // A Map that no @Type describes gets the keys as its entries.
      return type === Map ? (new Map(Object.entries(object)) as unknown as Row) : object;
    };
  }

  private keyStep(type: Class, property: string): KeyStep {
    const { options, buildOf } = this;
    const typing = typingOf(type, property, options);
    const { choose } = typing;
    const transforms = transformsOf(type, property, options);
    const converters = new Map<unknown, Convert>();
    const converterFor = (chosen: unknown): Convert =>
      getOrCreate(converters, chosen, () => converterOf({ ...typing, type: chosen }, buildOf));
    const isUntyped = !choose && !typing.type && !typing.container && !typing.discriminator;
    const convert = isUntyped ? this.untyped : converterFor(typing.type);
    const keepsDefault = options.exposeDefaultValues;

    const read: KeyStep['read'] = (raw, input, object, run, depth) => {
      if (raw === undefined && keepsDefault) return object[property];
      let value = raw;
      if (!isUntyped || typeof raw === 'object') {
        try {
          const chosen = choose ? converterFor(choose({ newObject: object, object: input, property })) : convert;
          value = chosen(raw, run, depth);
        } catch (error) {
          throw within(property, error);
        }
      }
      for (let index = 0; index < transforms.length; index++)
        value = transforms[index]({ value, key: property, obj: input, type: TO_CLASS, options });
      return value;
    };
    return { property, read };
  }
}

const builders = new WeakMap<Environment, Builder>();

/** The builder of the plug-in that is set up in this environment. */
export function builderIn(environment: Environment, options: ClassTransformOptions): Builder {
  const create = (): Builder => new Builder(options, environment.compile, (type) => previewOf(type, environment));
  return getOrCreate(builders, environment, create);
}

/** Input never replaces a method or a getter. */
function isAssignable(type: Class, property: string): boolean {
  if (typeof getOwn(sampleOf(type), property) === 'function') return false;
  for (let holder: unknown = type.prototype; holder; holder = Object.getPrototypeOf(holder)) {
    const member = Object.getOwnPropertyDescriptor(holder, property);
    if (!member) continue;
    return 'value' in member
      ? holder !== type.prototype && typeof member.value !== 'function'
      : member.set !== undefined;
  }
  return true;
}

/** The loop over the input's keys, unrolled for those that the class knows. */
function generateCopy(
  type: Class,
  steps: Map<string, KeyStep | undefined>,
  reads: (key: string) => boolean,
  copyKey: (key: string, input: Row, object: Row, run: Run, depth: number) => void,
  keepsUnset: boolean | undefined,
): Build | undefined {
  const code = new SourceCode();
  code.add(
    `const object = new ${code.ref(type)}();`,
    'let value;',
    'for (const key in input) {',
    'if (!Object.prototype.hasOwnProperty.call(input, key)) continue;',
    'switch (key) {',
  );
  for (const [key, step] of steps) {
    if (!step || !reads(key)) continue;
    code.add(
      `case ${code.key(key)}: value = ${code.ref(step.read)}(input[key], input, object, run, depth);`,
      `${keepsUnset ? '' : 'if (value !== undefined)'} object[${code.key(step.property)}] = value; break;`,
    );
  }
  code.add(`default: if (${code.ref(reads)}(key)) ${code.ref(copyKey)}(key, input, object, run, depth);`);
  code.add('}', '}', 'return object;');
  return code.compile<Build>('generatedBuilder', 'input, run, depth');
}
