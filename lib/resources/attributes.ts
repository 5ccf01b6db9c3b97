import type { Scope } from '../core/contracts/info';
import type { Store } from '../core/contracts/store';
import type { Model } from '../core/contracts/store-queries';
import { transformationOf } from '../core/metadata/transformer';
import { isLate } from '../core/output/late-values';
import type { Environment } from '../core/plan/environment';
import type { BoundField, Shape } from '../core/plan/shape';
import { classesIn } from '../core/plan/shapes';
import { snakeCase } from '../core/support/names';
import type { Class } from '../core/support/objects';
import { aliasesOf } from '../data/model/model-info';
import { environmentOf } from '../validator';
import { followPath } from './model-path';
import type { ViewSetSettings } from './options';
import type { Host } from './request';
import { fixedStoreOf } from './store-option';

/** A field over some path of the model. It is shown if every caller gets its value. */
interface Sighting {
  field: BoundField;
  isShown: boolean;
}

/** A dotted path in a view set's options. */
export interface NamedPath {
  /** On the wire, with `__` between its parts. */
  name: string;
  /** In the model. For a late field, it leads to the row that has that field. */
  source: string;
  /** The field that its last part names, if a class has one. */
  field?: BoundField;
  /** The same, if that is a count, a flag or a computed value. */
  late?: BoundField;
  /** The fields on its way, by their paths in the model. */
  fields: Map<string, BoundField>;
  /** Whether every caller gets its value in the answer. */
  isShown: boolean;
}

function isShownToAll({ writesOutput, options }: BoundField): boolean {
  return writesOutput && !options.when;
}

/** The field of one value: that of the items, for a list. */
export function itemOf(field: BoundField): BoundField {
  return field.child ? itemOf(field.child) : field;
}

export function scopeOf(field: BoundField): Scope | undefined {
  const { type } = itemOf(field);
  return type.kind === 'related' ? type.scope : undefined;
}

/** What the classes of a view set say about the paths of its model. Where `dto` is silent, the others count. */
export class Attributes {
  readonly shape: Shape;
  readonly model: Model;
  private readonly environment: Environment;
  private readonly others: Class[];

  constructor(
    host: Host,
    readonly options: ViewSetSettings,
    readonly dto: Class,
    readonly store: Store = fixedStoreOf(host, options),
  ) {
    this.environment = environmentOf(host.validator);
    this.shape = this.shapeOf(dto);
    this.model = this.shape.model!;
    this.others = typeof options.dto === 'object' ? Object.values(options.dto).filter(Boolean) : [options.dto];
  }

  /** Reads a dotted path of properties, of the classes or else of the models, as the wire and the model name it. */
  named(path: string): NamedPath {
    const named: NamedPath = { name: '', source: '', fields: new Map(), isShown: true };
    const [names, sources]: string[][] = [[], []];
    const parts = path.split('.');
    /** The fields that the next part may name, each with the field whose class has it. */
    let candidates = new Map<BoundField, BoundField | undefined>(
      [...this.shape.declared.values()].map((field) => [field, undefined]),
    );
    for (const [index, part] of parts.entries()) {
      const isLast = index === parts.length - 1;
      const fields = [...candidates.keys()].filter((candidate) => isLast || !isLate(candidate));
      const own = (['property', 'key', 'source'] as const)
        .map((by) => fields.find((candidate) => candidate[by] === part))
        .find(Boolean);
      const field = own ?? (parts.length === 1 ? this.lateFieldOfOthers(part) : undefined);
      const holder = field && candidates.get(field);
      if (holder) named.fields.set(sources.join('.'), holder);
      named.isShown &&=
        field !== undefined &&
        isShownToAll(field) &&
        (!holder || isShownToAll(holder)) &&
        (own !== undefined || this.isListed);
      named.field = field;
      names.push(field?.key ?? this.spell(part));
      if (field && isLate(field)) named.late = field;
      else if (field?.source !== '*') sources.push(field?.source ?? part);
      if (field && !named.late) named.fields.set(sources.join('.'), field);

      const siblings = fields.filter(({ source }) => source === field?.source);
      candidates = new Map(
        siblings.flatMap((sibling) =>
          classesIn(sibling).flatMap((target) =>
            [...this.shapeOf(target).declared.values()].map((inner) => [inner, sibling] as const),
          ),
        ),
      );
    }
    return { ...named, name: names.join('__'), source: sources.join('.') };
  }

  /** The key on the wire of one of the model's own columns. */
  wireNameOf(column: string): string {
    return this.fieldsAt(column).at(0)?.key ?? this.spell(column);
  }

  /** The fields over a path of the model: those that write it out, if any do. */
  fieldsAt(...paths: string[]): BoundField[] {
    const fields = this.sightings(paths).map(({ field }) => field);
    return fields.some(({ writesOutput }) => writesOutput) ? fields.filter(({ writesOutput }) => writesOutput) : fields;
  }

  /** Whether a path's value is kept from clients, or from some: by a field, by its column, or by `@Exclude`. */
  isSecret(path: string): boolean {
    if (this.isShown([path])) return false;
    const { steps, model, rest } = followPath(this.store, this.model, path);
    let prefix = '';
    for (const { owner, name } of [...steps, ...(rest ? [{ owner: model, name: rest }] : [])]) {
      const info = this.store.describe(owner);
      const [holder] = name.split('.');
      const isShown = this.isShown(aliasesOf(info, name).map((alias) => prefix + alias));
      const isWithheld =
        info.hidden?.includes(name) ||
        this.isShown([prefix + holder]) === false ||
        (typeof owner === 'function' && !transformationOf(owner as Class, holder).writesOutput);
      if (!(isShown ?? !isWithheld)) return true;
      prefix += `${name}.`;
    }
    return false;
  }

  /** `undefined` where no class has a field for any of the paths. */
  private isShown(paths: string[]): boolean | undefined {
    const sightings = this.sightings(paths);
    return sightings.length > 0 ? sightings.some(({ isShown }) => isShown) : undefined;
  }

  private sightings(paths: string[]): Sighting[] {
    const within = (dto: Class): Sighting[] => paths.flatMap((path) => this.sightingsIn(dto, path, true));
    const own = within(this.dto);
    if (own.length > 0) return own;
    // A further class, which `dtoFor` chose, keeps from its callers what it leaves out.
    return this.others.flatMap(within).map(({ field, isShown }) => ({ field, isShown: isShown && this.isListed }));
  }

  private sightingsIn(dto: Class, path: string, isOuterShown: boolean): Sighting[] {
    return [...this.shapeOf(dto).declared.values()].flatMap((field) => {
      if (isLate(field)) return [];
      const isShown = isOuterShown && isShownToAll(field);
      if (field.source === path) return { field, isShown };
      const prefix = field.source === '*' ? '' : `${field.source}.`;
      const targets = path.startsWith(prefix) ? classesIn(field).filter((target) => prefix || target !== dto) : [];
      return targets.flatMap((target) => this.sightingsIn(target, path.slice(prefix.length), isShown));
    });
  }

  /** Whether the options name the class, which `dtoFor` may have chosen instead. */
  private get isListed(): boolean {
    return this.others.includes(this.dto);
  }

  private lateFieldOfOthers(property: string): BoundField | undefined {
    return this.others.map((dto) => this.shapeOf(dto).declared.get(property)).find((field) => field && isLate(field));
  }

  private spell(property: string): string {
    return (this.shape.meta.naming ?? this.environment.shapes.settings.naming) === 'snake_case'
      ? snakeCase(property)
      : property;
  }

  private shapeOf(dto: Class): Shape {
    return this.environment.shapes.of(dto);
  }
}
