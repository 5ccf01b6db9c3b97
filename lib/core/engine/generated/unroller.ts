import type { CollectionType } from '../../contracts/field';
import { Failure } from '../../errors/problem';
import type { Environment } from '../../plan/environment';
import { targetOf, type Shape } from '../../plan/shape';
import { FAILED, Pending, Signal } from '../../support/signal';
import { SourceCode } from '../../support/source-code';
import { Frame, PARTIAL, REJECTS_UNKNOWN } from '../frame';
import { FrameInfo } from '../frame-info';
import { fillWhileWaiting } from '../steps/collections';
import type { Entry, Planner } from '../steps/planner';
import { asRefusal } from '../steps/user-code';
import { reportFailure } from '../steps/value';
import type { ObjectSteps, ValueSteps } from '../walk';
import { guardOf } from './guards';
import type { Access, Keep, ObjectPlace, Place } from './places';
import { addUsualObject, newDataOf, readOf, type Tried } from './usual-object';

/** The optimizer gives up on a function that is too long, so no more fields than this are inlined from other classes. */
const MOST_INLINED_FIELDS = 40;

export interface StepsFinder extends Planner {
  entryOf(shape: Shape, environment: Environment): Entry & { readonly inlinable: ObjectSteps | undefined };
}

/**
 * Writes out `ObjectSteps.walk` for one shape, so that each load, call and store sees one kind of object. It holds no rule of
 * its own: it only accepts what is usual, and hands all else to the steps. Each value is read once.
 */
export class Unroller {
  readonly code = new SourceCode();
  private readonly environment: Environment;
  private readonly enclosing: ObjectSteps[] = [];
  private inlinedFields = 0;
  private names = 0;

  constructor(
    private readonly planner: StepsFinder,
    private readonly access: Access,
  ) {
    this.environment = planner.environment;
    this.code.add('let raw, value, size, unit, reached;');
  }

  /** Holds for an object whose keys can be read directly. */
  isObject(input: string): string {
    const tag = this.code.ref(Symbol.toStringTag);
    return `typeof ${input} === "object" && ${input} !== null && !Array.isArray(${input}) && ${input}[${tag}] === undefined`;
  }

  /** Leaves the outcome of an object in `value`, unless `place.accept` takes it. */
  addObject(steps: ObjectSteps, place: ObjectPlace): void {
    const { code } = this;
    const { frame, open, data } = place;
    const [self, label] = [code.ref(steps), `object${this.names++}`];
    const rules = steps.deferred ? undefined : steps.plainRules;
    const accept = place.accept?.(data) ?? `value = ${data}; break ${label};`;
    const endEarly = `if (${frame} === undefined && !(mode & ${REJECTS_UNKNOWN})) { ${accept} }`;
    this.enclosing.push(steps);
    code.add(`${label}: {`);
    const tried = addUsualObject(steps, place, code, rules?.length === 0 ? endEarly : '');
    code.add('{', newDataOf(steps, place, code));
    steps.fields.forEach((_, index) => this.addField(steps, index, place, label, tried?.[index]));
    code.add('}', `if (mode & ${REJECTS_UNKNOWN}) { value = ${self}.finish(${open}); break ${label}; }`);
    code.add(place.refusals?.end ?? '');
    if (rules) this.addRules(rules, place, accept);
    code.add(
      `value = ${steps.object ? `${code.ref(steps.object)}(${data}, ${open}, undefined)` : data};`,
      steps.deferred ? '' : `if (value !== ${data} || ${frame}.failed)`,
      `value = ${self}.conclude(${open}, value);`,
      '}',
    );
    this.enclosing.pop();
  }

  /** Ends an object that has needed no frame, if its rules pass. If one does not, the steps get the answers so far. */
  private addRules(rules: readonly object[], { frame, open, data, standIn }: ObjectPlace, accept: string): void {
    const { code } = this;
    code.add(`if (${frame} === undefined) {`);
    rules.forEach((rule, index) =>
      code.add(
        `try { value = ${code.ref(rule)}(${data}, new ${code.ref(FrameInfo)}(${standIn}, undefined)); }`,
        `catch (error) { value = ${code.ref(asRefusal)}(error); }`,
        `if (value !== true && value !== undefined) ${open}.note().answers = [${'true, '.repeat(index)}value]; else {`,
      ),
    );
    code.add(accept, '}'.repeat(rules.length + 1));
  }

  private addField(
    steps: ObjectSteps,
    index: number,
    place: ObjectPlace,
    label: string,
    tried: Tried | undefined,
  ): void {
    const { code } = this;
    const { frame, open, data } = place;
    const field = steps.fields[index];
    const key = code.key(field.key);
    const store: Keep = (value) => `${data}[${code.key(field.property)}] = ${value};`;
    const settle = `if ((value = ${code.ref(steps)}.settle(${open}, ${index}, value, raw)) !== undefined) break ${label};`;
    // Where no user code sees the data of a failed object, filling its gaps gives it one layout, and keeps stores fast.
    const gap = steps.hidesFailedData ? `if (${frame}.failed) ${store('undefined')}` : '';

    code.add(`raw = ${tried?.raw ?? readOf(steps, field, place, code)};`);
    if (field.needsDefining) return code.add(`value = ${code.ref(field.step)}(raw, ${open}, ${key});`, settle);
    if (field.isBare) code.add(`if (raw === undefined${field.isOptional ? '' : ` && mode & ${PARTIAL}`}) {} else`);
    const spared = place.refusals ? `if (${place.refusals.report(field)}) ${store('undefined')} else` : '';
    this.addValue(field, place, key, store, `${spared} { ${settle} ${gap} }`, tried?.isUsual);
  }

  /** One statement that converts `raw`, and then stores the value or else runs `onSignal`. */
  private addValue(
    steps: ValueSteps,
    place: Place,
    key: string,
    store: Keep,
    onSignal: string,
    isUsual?: string,
  ): void {
    const { code } = this;
    const { usual, parse, isBare, field } = steps;
    const [label] = this.newNames('value');
    if (usual) code.add(`if (${isUsual ?? guardOf(usual, 'raw', code)}) ${store('raw')} else`);
    if (isBare && field.options.allowNull) code.add(`if (raw === null) ${store('null')} else`);
    code.add(`${label}: {`);
    if (parse)
      code.add(
        `if (raw !== undefined && raw !== null) value = ${code.ref(parse)}(raw, ${code.ref(this.environment)}); else`,
      );
    else if (steps.item) this.addList(steps, steps.item, place, key);
    else if (isBare && field.type.kind === 'nested')
      this.addNested(steps, place, key, (data) => `${store(data)} break ${label};`);
    code.add(
      `value = ${code.ref(steps.step)}(raw, ${place.open}, ${key});`,
      `if (typeof value !== "object" || !(value instanceof ${code.ref(Signal)})) ${store('value')}`,
      `else { ${onSignal} }`,
      '}',
    );
  }

  private hasRoom(level: number): string {
    return `${this.access.isNew} && ${this.access.depth} + ${level} <= ${Number(this.environment.limits.maxDepth)}`;
  }

  /** Adds nothing, or an `if` whose `else` is still open. */
  private addNested({ field }: ValueSteps, holder: Place, key: string, accept: Keep): void {
    // Under a class with a model, the object may stand for a stored row even in a create.
    if (this.enclosing.some((outer) => outer.shape.model !== undefined)) return;
    const shape = this.environment.shapes.of(targetOf(field)!);
    const { inlinable: steps } = this.planner.entryOf(shape, this.environment);
    if (!steps || Object.keys(shape.meta.actions ?? {}).length > 0 || this.enclosing.includes(steps)) return;
    if (this.inlinedFields + steps.fields.length > MOST_INLINED_FIELDS) return;
    this.inlinedFields += steps.fields.length;
    this.code.add(`if (${this.isObject('raw')} && ${this.hasRoom(holder.level + 1)}) {`);
    this.addChild(steps, holder, key, accept);
    this.code.add('} else');
  }

  /** As `addObject`, for the object in `raw`, which has no stored counterpart. */
  addChild(steps: ObjectSteps, holder: Place, key: string, accept: Keep): void {
    const { code } = this;
    const [input, data, frame] = this.newNames('input', 'data', 'frame');
    const standIn = `new ${code.ref(Frame)}(${this.access.run}, ${holder.open}, ${key}, ${code.ref(steps.shape)}, ${input}, undefined, mode, ${data})`;
    code.add(`const ${input} = raw; let ${data}, ${frame};`);
    const open = `(${frame} ??= ${standIn})`;
    this.addObject(steps, { input, data, frame, standIn, open, accept, level: holder.level + 1 });
  }

  /** Adds an `if` whose `else` is still open. */
  private addList({ field }: ValueSteps, item: ValueSteps, holder: Place, key: string): void {
    const { code } = this;
    const { min, max = Infinity } = (field.type as CollectionType).bounds;
    const [inputs, values, frame] = this.newNames('inputs', 'values', 'list');
    const addsLevel = !item.field.holdsObjects;
    const level = holder.level + Number(addsLevel);
    const open = `(${frame} ??= ${holder.open}.openCollection(${key}, ${values}, ${addsLevel}))`;
    code.add(
      `if (Array.isArray(raw) && (size = raw.length) >= ${Number(min)} && size <= ${Number(max)} && ${this.hasRoom(level)}) {`,
      this.access.countItems('size'),
      `const ${inputs} = raw, ${values} = new Array(size); let ${frame};`,
    );
    const list = { frame, open, level };
    const report = (index: string): string =>
      `if (value instanceof ${code.ref(Failure)}) ${code.ref(reportFailure)}(value, raw, ${code.ref(item.field)}, ${open}, ${index});`;
    this.addLoop(inputs, values, list, code.ref(item.step), (index, store, onSignal) =>
      this.addValue(item, list, index, store, item.parse ? report(index) + onSignal : onSignal),
    );
    code.add('} else');
  }

  /** Does what `fill` does, and leaves its outcome in `value`. `addItem` converts `raw`. */
  addLoop(
    inputs: string,
    values: string,
    { frame, open }: Place,
    step: string,
    addItem: (index: string, store: Keep, onSignal: string) => void,
  ): void {
    const { code } = this;
    const [label, index] = this.newNames('items', 'index');
    const goOnLater = `value = ${code.ref(fillWhileWaiting)}(${frame}, ${inputs}, ${values}, ${step}, ${index}, value);`;
    code.add(
      `${label}: { for (let ${index} = 0; ${index} < ${inputs}.length; ${index}++) {`,
      `raw = ${inputs}[${index}];`,
    );
    addItem(
      index,
      (value) => `${values}[${index}] = ${value};`,
      `${open}; if (value instanceof ${code.ref(Pending)}) { ${goOnLater} break ${label}; } ${frame}.failed = true;`,
    );
    code.add('}', `value = ${frame} !== undefined && ${frame}.failed ? ${code.ref(FAILED)} : ${values}; }`);
  }

  private newNames(...stems: string[]): string[] {
    const number = this.names++;
    return stems.map((stem) => stem + number);
  }
}
