import { validate, type ValidationArguments, type ValidationError, type ValidatorOptions } from 'class-validator';
import { isThenable, type Class, type Row } from '../../core/support/objects';
import { itemsOf } from '../constraints/constraint';
import { fillTokens, UNKNOWN_VALUE_TEXT } from '../constraints/messages';
import type { Metadata } from '../constraints/metadata';
import { isSkipped } from '../walk/property-check';
import { recordsUnder, type Check, type ClassRecords, type PropertyRecords } from './class-records';
import { addContext, errorNode, prune, strayNode } from './error-nodes';
import { reachOf } from './reach';

/** Gives the errors of an object whose class has decorators of fieldwise. */
type CheckOwn = (object: object) => Promise<ValidationError[]>;

/** One value on its way through its checks. */
interface Place {
  readonly holder: object;
  readonly property: string;
  readonly value: unknown;
  /** Made when a check fails or has to wait. */
  node: ValidationError | undefined;
}

const NONE: readonly never[] = [];

/**
 * One call of class-validator's `validate`, on records that were sorted once. It asks the same constraints in the same
 * order, each once, and gives the same tree. The engine's walk cannot serve here: it awaits one property at a time.
 */
export class TreeWalk {
  private readonly recordsOf: (dto: Class) => ClassRecords;
  private readonly waiting: PromiseLike<unknown>[] = [];
  /** Spares the rows of a list the look-up of their class. */
  private last: ClassRecords | undefined = undefined;

  constructor(
    private readonly options: ValidatorOptions,
    private readonly checkOwn: CheckOwn,
  ) {
    this.recordsOf = recordsUnder(options);
  }

  errorsOf(object: object): Promise<ValidationError[]> {
    const errors: ValidationError[] = [];
    this.checkObject(object as Row, errors);
    if (this.waiting.length === 0) return Promise.resolve(prune(errors));
    return Promise.all(this.waiting).then(() => prune(errors));
  }

  private checkObject(object: Row, errors: ValidationError[]): void {
    const { options } = this;
    const dto = object.constructor as Class;
    if (this.last === undefined || this.last.dto !== dto) {
      if (typeof dto !== 'function' || !dto.prototype) return this.join(validate(object, options), errors);
      // A @Type or @Transform function may come up with a class that was not to be foreseen.
      if (reachOf(dto).hasOwnRules) return this.join(this.checkOwn(object), errors);
      this.last = this.recordsOf(dto);
    }

    const { properties } = this.last;
    if (properties.length === 0 && options.forbidUnknownValues !== false) {
      const node = errorNode(object, undefined, undefined, options);
      node.constraints = { unknownValue: UNKNOWN_VALUE_TEXT };
      return void errors.push(node);
    }
    if (options.whitelist) this.sweep(object, this.last, errors);
    for (let index = 0; index < properties.length; index++) {
      const records = properties[index];
      const value = object[records.property];
      if (records.awaitsValue && value instanceof Promise) this.checkLater(object, value, records, errors);
      else this.checkValue(object, records.property, value, records, errors);
    }
  }

  private sweep(object: Row, { properties, byProperty }: ClassRecords, errors: ValidationError[]): void {
    let index = 0;
    for (const key in object) {
      // Keys mostly come in the order of their properties, which spares the look-up.
      if (index < properties.length && key === properties[index++].property) continue;
      const records = byProperty[key];
      if ((records !== undefined && records.length !== 0) || !Object.hasOwn(object, key)) continue;
      if (this.options.forbidNonWhitelisted) errors.push(strayNode(object, object[key], key, this.options));
      else delete object[key];
    }
  }

  private checkLater(object: Row, value: Promise<unknown>, records: PropertyRecords, errors: ValidationError[]): void {
    this.waiting.push(value.then((late) => this.checkValue(object, records.property, late, records, errors)));
  }

  private join(found: Promise<ValidationError[]>, errors: ValidationError[]): void {
    this.waiting.push(found.then((nodes) => nodes.forEach((node) => errors.push(node))));
  }

  private checkValue(
    holder: object,
    property: string,
    value: unknown,
    records: PropertyRecords,
    errors: ValidationError[],
  ): void {
    const { conditions } = records;
    let isWanted = true;
    for (let index = 0; index < conditions.length; index++) if (!conditions[index](holder, value)) isWanted = false;
    if (!isWanted) return;

    const place: Place = { holder, property, value, node: undefined };
    const { checks, nested } = records;
    const isSpared = isSkipped(value, this.options);
    const count = isSpared ? records.presenceCount : checks.length;
    for (let index = 0; index < count; index++) this.ask(checks[index], place);
    if (nested.length > 0 && !isSpared && value !== undefined)
      for (const record of nested) this.checkNested(record, records, place);

    const { node } = place;
    if (!node) return;
    for (const [name, context] of records.contexts) if (node.constraints![name]) addContext(node, name, context);
    errors.push(node);
  }

  private ask(check: Check, place: Place): void {
    const { record, quickTest } = check;
    const { holder, value } = place;
    if ((record.validateIf && !record.validateIf(holder, value)) || this.hasStopped(place)) return;
    const items = record.each ? itemsOf(value) : undefined;
    if (quickTest && (items ? items.every(quickTest) : quickTest(value))) return;

    const args = argumentsFor(holder, value, record, check.targetName);
    if (!items) {
      const verdict = check.validatorOf().validate(value, args);
      if (isThenable(verdict)) this.await(verdict, Boolean, check, place);
      else if (!verdict) this.refuse(check, place);
      return;
    }
    const verdicts = items.map((item) => check.validatorOf().validate(item, args));
    const allPass = (settled: unknown[]): boolean => settled.every(Boolean);
    // `flat` closes the gaps of a sparse list.
    if (verdicts.some(isThenable)) this.await(Promise.all(verdicts.flat(0) as unknown[]), allPass, check, place);
    else if (!allPass(verdicts)) this.refuse(check, place);
  }

  private await<Verdict>(
    verdict: PromiseLike<Verdict>,
    passes: (settled: Verdict) => boolean,
    check: Check,
    place: Place,
  ): void {
    // The node takes its place among its siblings now.
    const node = this.nodeAt(place);
    const judge = (settled: Verdict): void => {
      if (passes(settled)) return;
      this.refuse(check, place);
      if (check.record.context) addContext(node, check.name, check.record.context);
    };
    this.waiting.push(verdict.then(judge));
  }

  private refuse({ name, record, validatorOf, targetName }: Check, place: Place): void {
    const args = argumentsFor(place.holder, place.value, record, targetName);
    const isWorded = record.message || this.options.dismissDefaultMessages || !validatorOf().defaultMessage;
    const message = isWorded ? record.message || '' : validatorOf().defaultMessage!(args);
    this.nodeAt(place).constraints![name] = wordingOf(message, args);
  }

  private checkNested(record: Metadata, records: PropertyRecords, place: Place): void {
    if (this.hasStopped(place)) return;
    const { value } = place;
    const isCollection = Array.isArray(value) || value instanceof Set || value instanceof Map;
    if (!isCollection && !(value instanceof Object)) {
      // class-validator gives the class in the object's place here.
      const args = argumentsFor(record.target as object, value, record, 'Function');
      this.nodeAt(place).constraints![record.type] = wordingOf(record.message || '', args);
      return;
    }

    const children = place.node?.children ?? [];
    const waitedBefore = this.waiting.length;
    if (isCollection) {
      const ofItems = { ...records, conditions: NONE, checks: NONE, presenceCount: 0 };
      (value instanceof Set ? [...value] : value).forEach((item: unknown, key: number | string) =>
        this.checkValue(value, key.toString(), item, ofItems, children),
      );
    } else this.checkObject(value as Row, children);
    if (children.length > 0 || this.waiting.length > waitedBefore) this.nodeAt(place).children = children;
  }

  private hasStopped({ node }: Place): boolean {
    return node !== undefined && Boolean(this.options.stopAtFirstError) && Object.keys(node.constraints!).length > 0;
  }

  private nodeAt(place: Place): ValidationError {
    return (place.node ??= errorNode(place.holder, place.value, place.property, this.options));
  }
}

function argumentsFor(
  object: object,
  value: unknown,
  { propertyName, constraints }: Metadata,
  targetName: string,
): ValidationArguments {
  return { targetName, property: propertyName, object, value, constraints };
}

function wordingOf(message: Metadata['message'], args: ValidationArguments): string {
  const template = typeof message === 'function' ? message(args) : message;
  return template && fillTokens(template, args);
}
