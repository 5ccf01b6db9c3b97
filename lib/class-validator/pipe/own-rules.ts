import type { ClassTransformOptions } from 'class-transformer';
import type { ValidationError, ValidatorOptions } from 'class-validator';
import { validateIn } from '../../calls';
import type { CallOptions } from '../../core/contracts/settings';
import { Run } from '../../core/engine/run';
import { Halt } from '../../core/errors/halt';
import type { Environment } from '../../core/plan/environment';
import { Shapes } from '../../core/plan/shapes';
import { getOrCreate, hasNamedFields, type Class, type Row } from '../../core/support/objects';
import { defaultValidator } from '../../default-validator';
import { environmentOf, type Validator } from '../../validator';
import { TRANSFORM_DEFAULTS, VERDICT_OPTIONS } from '../options';
import { pluginWith } from '../plugin';
import { builderIn } from '../transform/builder';
import { inputOf, markPrebuilt } from '../transform/field-previews';
import { Unconvertible } from '../transform/values';
import { formReaderOf } from '../walk/form';
import { treeOf } from './issue-tree';
import { cachedByOptions } from './option-cache';

/** What a pipe's call has of its application and its request. */
export interface PipeCall {
  readonly environment: Environment;
  readonly options: CallOptions;
  readonly transformOptions: ClassTransformOptions | undefined;
}

/** The settings of the module's validator, or else those of `configure`. */
export function environmentFor(validator: Validator = defaultValidator()): Environment {
  return environmentOf(validator);
}

/** For each set of a pipe's options, the application's environment with a plug-in that has those options. */
const environmentsFor = cachedByOptions((transformOptions: ClassTransformOptions) =>
  cachedByOptions((options: ValidatorOptions) => {
    const plugin = pluginWith({
      ...options,
      forbidUnknownValues: options.forbidUnknownValues !== false,
      transformOptions,
    });
    const forbidsStrays = Boolean(options.whitelist && options.forbidNonWhitelisted);
    const derived = new WeakMap<Environment, Environment>();
    return (base: Environment): Environment =>
      getOrCreate(derived, base, () => ({
        ...base,
        shapes: new Shapes(base.shapes.settings, [plugin]),
        rejectsUnknown: base.rejectsUnknown || forbidsStrays,
      }));
  }),
);

/**
 * One parameter whose class has decorators of fieldwise. The engine runs those together with the constraints, in
 * Nest's two steps, between which a subclass of the pipe sees the instance.
 */
export class OwnRules {
  /** What the handler gets, once `check` has found no error. A hook may have put it in the instance's place. */
  data: unknown;
  private nextInput: () => unknown;

  constructor(
    private readonly dto: Class,
    private readonly input: unknown,
    private readonly call: PipeCall,
  ) {
    this.nextInput = () => input;
  }

  /** Input that makes no instance gives an empty one, and `check` then says what is wrong with it. */
  build(options: ValidatorOptions): object {
    const { dto, input, call } = this;
    const environment = this.withPlugin(options);
    const shape = environment.shapes.of(dto);
    const run = new Run(environment, call.options, false);
    const build = builderIn(environment, { ...TRANSFORM_DEFAULTS, ...call.transformOptions }).buildOf(dto);
    try {
      if (hasNamedFields(input)) {
        const read = shape.plugin && call.options.form ? formReaderOf(shape, environment)(input, run) : input;
        const instance = (this.data = build(read as Row, run, 1));
        this.nextInput = () => (shape.plugin ? markPrebuilt(instance, run) : (inputOf(instance, run) ?? input));
        return instance;
      }
    } catch (error) {
      if (!(error instanceof Unconvertible || error instanceof Halt)) throw error;
    }
    return (this.data = Object.create(dto.prototype as object) as object);
  }

  async check(instance: object, options: ValidatorOptions): Promise<ValidationError[]> {
    const environment = this.withPlugin(options);
    const result = await validateIn(environment, this.dto, this.nextInput(), this.call.options, false);
    if (!result.valid) return treeOf(result.issues, instance, environment.wholeKey, options);
    this.data = result.data;
    return [];
  }

  /** Checks an instance that class-transformer has made, and leaves the validated values in it. */
  static async checkInPlace(instance: object, options: ValidatorOptions, call: PipeCall): Promise<ValidationError[]> {
    const rules = new OwnRules(instance.constructor as Class, instance, call);
    const errors = await rules.check(instance, options);
    if (errors.length > 0) return errors;
    for (const key of Object.keys(instance)) if (!Object.hasOwn(rules.data as Row, key)) delete (instance as Row)[key];
    Object.assign(instance, rules.data);
    return errors;
  }

  private withPlugin(options: ValidatorOptions): Environment {
    const { environment, transformOptions } = this.call;
    const verdictOptions = Object.fromEntries(VERDICT_OPTIONS.map((name) => [name, options[name]]));
    return environmentsFor({ ...TRANSFORM_DEFAULTS, ...transformOptions })(verdictOptions)(environment);
  }
}
