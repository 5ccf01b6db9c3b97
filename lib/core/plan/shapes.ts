import type { ActionShape } from '../contracts/declarations';
import type { ShapeOptions } from '../contracts/settings';
import { DefinitionError } from '../errors/definition-error';
import { declarationOf } from '../metadata/inheritance';
import { registry, unionOf } from '../metadata/registry';
import { getOrCreate, getOwn, type Class } from '../support/objects';
import { kindOf } from '../support/values';
import { bindClass } from './bind-class';
import type { ClassSettings } from './bind-field';
import type { ClassPlugin, Reading } from './plugin';
import type { BoundField, Shape } from './shape';

/** `fields` may come from a query string, so each shape keeps only this many selections. */
const KEPT_SELECTIONS = 64;

/** The shapes of one Validator, each made once. */
export class Shapes {
  private wholes = new WeakMap<Class, Shape>();
  private readonly actions = new WeakMap<Shape, Map<string, Shape>>();
  private readonly selections = new WeakMap<Shape, Map<string, Shape>>();
  private readonly verdicts = new WeakMap<Class, boolean>();
  /** The last result, so that repeated calls for one class skip the map. */
  private last: Shape | undefined = undefined;
  private revision = registry.revision;

  constructor(
    readonly settings: ClassSettings,
    readonly plugins: readonly ClassPlugin[],
  ) {}

  of(dto: Class): Shape {
    this.dropStale();
    const { last } = this;
    return last !== undefined && last.dto === dto ? last : (this.last = this.wholes.get(dto) ?? this.bind(dto));
  }

  /** The shape for a call's `action`, `fields` and `exclude`. */
  forCall(dto: Class, { action, fields, exclude }: ShapeOptions): Shape {
    const shape = this.forAction(this.of(dto), action);
    return fields === undefined && exclude === undefined ? shape : this.select(shape, { fields, exclude });
  }

  forAction(whole: Shape, action: string | undefined): Shape {
    const change = action === undefined ? undefined : getOwn(whole.meta.actions ?? {}, action);
    if (change === undefined) return whole;
    const byAction = getOrCreate(this.actions, whole, () => new Map<string, Shape>());
    return getOrCreate(byAction, action!, () => narrow(whole, change));
  }

  /** Whether a value is a class with fields. */
  isDto(type: unknown): type is Class {
    if (typeof type !== 'function' || !type.prototype) return false;
    this.dropStale();
    if (this.wholes.has(type as Class)) return true;
    const dto = type as Class;
    return getOrCreate(
      this.verdicts,
      dto,
      () => declarationOf(dto).properties.size > 0 || !!unionOf(dto) || !!this.pluginFor(dto),
    );
  }

  private pluginFor(dto: Class): ClassPlugin | undefined {
    return this.plugins.find((plugin) => plugin.claims(dto));
  }

  private dropStale(): void {
    if (this.revision !== registry.revision) this.startOver();
  }

  private startOver(): void {
    this.last = undefined;
    Object.assign(this, { revision: registry.revision, wholes: new WeakMap(), verdicts: new WeakMap() });
  }

  private bind(dto: Class): Shape {
    if (typeof dto !== 'function' || !dto.prototype) {
      throw new DefinitionError(`Expected a DTO class, and got ${kindOf(dto)}. Check for a circular import.`);
    }
    const bind = (reading?: Reading): Shape => bindClass(dto, this.settings, reading);
    const shape = this.pluginFor(dto)?.bind(dto, bind) ?? bind();
    this.wholes.set(dto, shape);
    try {
      // A mistake in a nested class shows at once, and not with the first input that happens to reach it.
      for (const target of classesOf(shape)) this.of(target);
    } catch (error) {
      this.wholes.delete(dto);
      this.last = undefined;
      throw error;
    }
    return shape;
  }

  private select(shape: Shape, selection: ActionShape): Shape {
    for (const [option, names] of Object.entries(selection)) {
      if (names !== undefined && !Array.isArray(names)) throw new DefinitionError(`${option} must be a list of names.`);
    }
    const id = shape.fields.map((field) => Number(isSelected(field, selection))).join('');
    const recent = getOrCreate(this.selections, shape, () => new Map<string, Shape>());
    const selected = recent.get(id) ?? narrow(shape, selection);
    recent.delete(id);
    recent.set(id, selected);
    if (recent.size > KEPT_SELECTIONS) recent.delete(recent.keys().next().value!);
    return selected;
  }
}

/** The classes that a field's value, or its items, are read or written as. */
export function classesIn(field: BoundField): Class[] {
  return field.child ? classesIn(field.child) : [...field.targets.values(), ...field.parts.flatMap(classesIn)];
}

/** The classes that a shape holds, or stands for. */
export function classesOf({ union, fields }: Shape): Class[] {
  return union ? classesIn(union) : fields.flatMap(classesIn);
}

function isSelected({ property }: BoundField, { fields, exclude }: ActionShape): boolean {
  return (fields?.includes(property) ?? true) && !exclude?.includes(property);
}

function narrow(shape: Shape, change: ActionShape): Shape {
  const fields = shape.fields
    .filter((field) => isSelected(field, change))
    .map((field) => (change.readOnly?.includes(field.property) ? { ...field, readsInput: false } : field));
  const isKept = (property: string): boolean => fields.some((field) => field.property === property);
  const rules = shape.rules.filter((rule) => rule.requires?.every(isKept) ?? true);
  return { ...shape, fields, rules, cache: { validation: undefined, output: undefined } };
}
