import type { CompositeType } from '../../core/contracts/field';
import type { SerializeOptions } from '../../core/contracts/settings';
import type { Model, Store } from '../../core/contracts/store';
import type { BoundField, HasParts, Shape } from '../../core/plan/shape';
import { classesIn, type Shapes } from '../../core/plan/shapes';
import { knownTag, tagOfInstance, tagPlaceOf } from '../../core/plan/unions';
import { getOrCreate, getPath, isIterable, type Class, type Row } from '../../core/support/objects';
import { isUnrestricted } from '../scopes/restriction';
import { hidesByOwnScope } from '../scopes/scopes';
import { keySuffices, referenceIn, runsUserCode } from './key-only';
import { LoadedRelations } from './loaded-relations';
import { attributeFieldsOf, firstRelationOn, pathOf, staysInModel } from './model-paths';
import type { OutputScopes } from './output-scopes';
import { RelationReader, rowsIn, type KnownRows } from './relation-reader';

/** What the loading for one caller shares. */
export interface Loading {
  readonly shapes: Shapes;
  readonly options: SerializeOptions;
  readonly store: Store;
  readonly scopes: OutputScopes;
  readonly known: KnownRows;
}

/** Objects of a model, and a dotted path from them. The path is empty, or ends with a dot. */
interface Place {
  model: Model | undefined;
  objects: Row[];
  path: string;
}

/** Loads the relations that shapes write out, with one query per relation for all objects together. */
export class RelationWalk {
  readonly loaded = new LoadedRelations();
  private readonly reader: RelationReader;
  /** The objects that each shape has seen, and whether their related rows were loaded whole. */
  private readonly visited = new Map<Shape, Map<Row, boolean>>();

  constructor(private readonly loading: Loading) {
    this.reader = new RelationReader(loading.store, loading.scopes, this.loaded, loading.known);
  }

  /** Unless `wantsRows` is set, a relation that is only written as its key may stay unloaded. */
  fill(shape: Shape, objects: Row[], wantsRows: boolean): Promise<void> {
    return this.fillAt(shape, { model: shape.model, objects, path: '' }, wantsRows);
  }

  /** The same for values that `field` writes out. */
  async fillValues(field: BoundField, values: unknown[], wantsRows: boolean): Promise<void> {
    for (const target of classesIn(field)) {
      const objects = values.flatMap((value) => this.objectsIn(value, field, target));
      await this.fill(this.shapeOf(target), objects, wantsRows);
    }
  }

  private async fillAt(shape: Shape, { model, objects: all, path }: Place, outerWantsRows: boolean): Promise<void> {
    if (all.length === 0) return;
    const { shapes, options, store } = this.loading;
    const wantsRows = outerWantsRows || runsUserCode(shape, model ? store.describe(model) : undefined, path);
    const objects = path === '' ? this.unvisited(shape, all, wantsRows) : all;
    if (objects.length === 0) return;

    for (const member of shape.union?.targets.values() ?? []) {
      const inner = shapes.forCall(member, options);
      const members = objects.flatMap((one) => this.objectsIn(one, shape.union!, member));
      await this.fillAt(inner, { model: inner.model, objects: members, path }, wantsRows);
    }
    // The fields without a scope of their own go first, so that the others can narrow what those have loaded.
    const fields = attributeFieldsOf(shape).sort((a, b) => Number(hidesByOwnScope(a)) - Number(hidesByOwnScope(b)));
    for (const field of fields) {
      const start = { model, objects, path: pathOf(field, path) };
      const isRelated = model !== undefined && firstRelationOn(store.describe(model), start.path) !== undefined;
      if (isRelated && !wantsRows && path === '') start.objects = await this.withoutKnownKeys(model, objects, field);
      const reached = isRelated ? await this.follow(start, field) : start;
      if (classesIn(field).length > 0) await this.descend(field, reached, wantsRows);
    }
  }

  private async descend(field: BoundField, reached: Place, wantsRows: boolean): Promise<void> {
    const { model, objects, path } = reached;
    if (model && staysInModel(this.loading.store.describe(model), path)) {
      for (const target of classesIn(field)) await this.fillAt(this.shapeOf(target), reached, wantsRows);
      return;
    }
    // The value is no part of a row, as the items of a page are not, so its class names its own model.
    const values = objects.map((one) => (path === '' ? one : this.loaded.pass(one, path.slice(0, -1))));
    await this.fillValues(field, values, wantsRows);
  }

  private unvisited(shape: Shape, objects: Row[], wantsRows: boolean): Row[] {
    const visited = getOrCreate(this.visited, shape, () => new Map<Row, boolean>());
    return objects.filter((object) => {
      const hadRows = visited.get(object);
      if (hadRows === true || hadRows === wantsRows) return false;
      visited.set(object, wantsRows);
      return true;
    });
  }

  /** Notes the key for each object that can tell it without a query, and gives the other objects. */
  private async withoutKnownKeys(model: Model, objects: Row[], field: BoundField): Promise<Row[]> {
    const { store, scopes } = this.loading;
    if (!keySuffices(store, model, field)) return objects;
    if (!isUnrestricted(await scopes.general(store.describe(model).relations[field.source]!.model))) return objects;
    const references = getOrCreate(this.loaded.references, field.type, () => new Map<Row, unknown>());
    return objects.filter((object) => {
      const reference = referenceIn(store, model, object, field.source);
      if (reference !== undefined) references.set(object, reference);
      return reference === undefined;
    });
  }

  /** Loads each relation along a path. */
  private async follow(from: Place, field: BoundField): Promise<Place> {
    const { model, objects, path } = from;
    const info = model && objects.length > 0 ? this.loading.store.describe(model) : undefined;
    const name = info && firstRelationOn(info, path);
    if (name === undefined) return from;
    const relation = { model: model!, name, related: info!.relations[name]!.model };
    const rest = path.slice(name.length + 1);
    const values = await (rest === '' && hidesByOwnScope(field)
      ? this.reader.narrowed(relation, objects, field)
      : this.reader.visible(relation, objects));
    return this.follow({ model: relation.related, objects: rowsIn(values), path: rest }, field);
  }

  private shapeOf(dto: Class): Shape {
    return this.loading.shapes.forCall(dto, { action: this.loading.options.action });
  }

  /** The objects in a field's value that are written through `target`. */
  private objectsIn(value: unknown, field: BoundField, target: Class): Row[] {
    if (typeof value !== 'object' || value === null) return [];
    if (field.child) return itemsOf(value).flatMap((item) => this.objectsIn(item, field.child!, target));
    if (field.type.kind === 'composite') {
      const found: Row[][] = [];
      (field.type as CompositeType & HasParts).mapParts(field, value, (part, item) => {
        if (classesIn(part).includes(target)) found.push(this.objectsIn(item, part, target));
      });
      return found.flat();
    }
    if (field.type.kind !== 'union') return [value as Row];
    const place = tagPlaceOf(field, this.loading.shapes);
    const { discriminator } = field.type;
    const tag =
      (place && getPath(value, place.source)) ??
      tagOfInstance(field, value) ??
      (typeof discriminator === 'function' ? discriminator(value as never) : undefined);
    return field.targets.get(knownTag(field, tag) ?? '') === target ? [value as Row] : [];
  }
}

function itemsOf(collection: object): unknown[] {
  if (collection instanceof Map) return [...(collection as Map<unknown, unknown>).values()];
  return isIterable(collection) ? [...collection] : Object.values(collection);
}
