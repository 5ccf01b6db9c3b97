import type { CompositeType } from '../../core/contracts/field';
import type { SerializeOptions } from '../../core/contracts/settings';
import type { Model, Store } from '../../core/contracts/store';
import { intersect, isUnrestricted } from '../scopes/restriction';
import { CallerScopes, callInfo } from '../scopes/scopes';
import { needStore, storeFor, type Environment } from '../../core/plan/environment';
import { hasRelation, rowIdentity } from '../../core/plan/keys';
import type { BoundField, HasParts, Shape } from '../../core/plan/shape';
import { classesIn } from '../../core/plan/shapes';
import { knownTag, tagOfInstance, tagPlaceOf } from '../../core/plan/unions';
import {
  getOrCreate,
  getOwn,
  getPath,
  isIterable,
  isRecord,
  toList,
  type Class,
  type Row,
} from '../../core/support/objects';
import { relationOf, setRelation } from '../../core/support/relations';
import { fieldScope, rowsOutside, type Claim } from '../scopes/visible-rows';

export async function loadRelationsWith(
  environment: Environment,
  shape: Shape,
  objects: object,
  options: SerializeOptions,
): Promise<void> {
  const store = storeFor(environment, options);
  if (!store && !shape.model) return;
  const loader = new RelationLoader(environment, needStore(store, 'loadRelations'), options);
  await loader.fill(shape, shape.model, (isIterable(objects) ? [...objects] : [objects]).filter(isRecord));
}

/** Where a path has led: to objects of a model, with what is left of it. */
interface Reached {
  model: Model | undefined;
  objects: Row[];
  rest: string;
}

/** Fills in the relations that a shape writes out, with one `load` per relation for all objects together. */
class RelationLoader {
  /** One object per row, so that rows which refer to each other end the search. */
  private readonly known = new Map<Model, Map<string | undefined, Row>>();
  private readonly visited = new Map<Shape, Set<Row>>();
  private readonly scopes: CallerScopes;

  constructor(
    private readonly environment: Environment,
    private readonly store: Store,
    private readonly options: SerializeOptions,
  ) {
    this.scopes = new CallerScopes(environment, store, callInfo(options));
  }

  /** `prefix` leads from the objects to the embedded object that the shape describes. */
  async fill(shape: Shape, model: Model | undefined, all: Row[], prefix = ''): Promise<void> {
    const visited = prefix ? new Set<Row>() : getOrCreate(this.visited, shape, () => new Set<Row>());
    const objects = [...new Set(all)].filter((object) => !visited.has(object));
    if (objects.length === 0) return;
    for (const object of objects) visited.add(object);

    for (const member of shape.union?.targets.values() ?? []) {
      const inner = this.environment.shapes.forCall(member, this.options);
      await this.fill(
        inner,
        inner.model,
        objects.flatMap((one) => this.objectsIn(one, shape.union!, member)),
        prefix,
      );
    }
    for (const field of shape.fields.filter(({ writesOutput, getter }) => writesOutput && !getter)) {
      const reached = await this.follow(
        { model, objects, rest: field.source === '*' ? prefix : `${prefix}${field.source}.` },
        field,
      );
      const info = reached.model && this.store.describe(reached.model);
      const isInModel =
        info && [...info.columns, ...Object.keys(info.relations)].some((name) => name.startsWith(reached.rest));
      for (const target of classesIn(field)) {
        const inner = this.environment.shapes.forCall(target, { action: this.options.action });
        // Otherwise the value is no part of a row, as the items of a page are not, and its class names its own model.
        if (isInModel) await this.fill(inner, reached.model, reached.objects, reached.rest);
        else
          await this.fill(
            inner,
            inner.model,
            reached.objects.flatMap((one) => this.objectsIn(valueAt(one, reached.rest), field, target)),
          );
      }
    }
  }

  /** The objects in a field's value that are written through `target`. */
  private objectsIn(value: unknown, field: BoundField, target: Class): Row[] {
    if (typeof value !== 'object' || value === null) return [];
    const items =
      isIterable(value) && !(value instanceof Map)
        ? value
        : value instanceof Map
          ? value.values()
          : Object.values(value);
    if (field.child) return [...items].flatMap((item) => this.objectsIn(item, field.child!, target));
    if (field.type.kind === 'composite') {
      const found: Row[] = [];
      (field.type as CompositeType & HasParts).mapParts(field, value, (part, item) => {
        if (classesIn(part).includes(target)) found.push(...this.objectsIn(item, part, target));
      });
      return found;
    }
    if (field.type.kind !== 'union') return [value as Row];
    const place = tagPlaceOf(field, this.environment.shapes);
    const { discriminator } = field.type;
    const tag =
      (place && getPath(value, place.source)) ??
      tagOfInstance(field, value) ??
      (typeof discriminator === 'function' ? discriminator(value as never) : undefined);
    return field.targets.get(knownTag(field, tag) ?? '') === target ? [value as Row] : [];
  }

  /** Loads each relation along a path that ends with a dot. */
  private async follow(from: Reached, field: BoundField): Promise<Reached> {
    const { model, objects, rest: path } = from;
    if (!model || objects.length === 0) return from;
    const { relations, primaryKey } = this.store.describe(model);
    const name = Object.keys(relations).find((candidate) => path.startsWith(`${candidate}.`));
    if (name === undefined) return from;
    const related = getOwn(relations, name)!.model;
    const rest = path.slice(name.length + 1);

    const lacking = objects.filter(
      (object) => !hasRelation(object, name) && rowIdentity(object, primaryKey) !== undefined,
    );
    const values =
      lacking.length > 0 ? await needStore(this.store, 'loadRelations', 'load').load(model, lacking, name) : [];
    lacking.forEach((object, index) => {
      const value = values[index];
      setRelation(
        object,
        name,
        Array.isArray(value) ? value.map((row) => this.canonical(related, row)) : this.canonical(related, value),
      );
    });
    const cameLoaded = lacking.length < objects.length;
    await this.hideOutOfScope(related, objects, name, rest === '' ? field : undefined, cameLoaded);
    const next = objects.flatMap((object) => rowsUnder(object, name));
    return this.follow({ model: related, objects: [...new Set(next)], rest }, field);
  }

  /** Also where the relation came loaded, as an eager one does. */
  private async hideOutOfScope(
    model: Model,
    objects: Row[],
    name: string,
    field: BoundField | undefined,
    cameLoaded: boolean,
  ): Promise<void> {
    const general = await this.scopes.of(model);
    const type = (field?.child ?? field)?.type;
    const hasOwnScope = type?.kind === 'related' && type.scope !== undefined;
    if (isUnrestricted(general) && !hasOwnScope && !(cameLoaded && this.store.hidesRows?.(model))) return;

    const claims: Claim[] = [];
    for (const object of objects) {
      const rows = rowsUnder(object, name);
      const info = { ...callInfo(this.options), instance: object, input: object, merged: object };
      const own =
        hasOwnScope &&
        rows.length > 0 &&
        (await fieldScope(this.store, field, () => ({ ...info, path: [field!.key] })));
      claims.push({ rows, restriction: own ? intersect(own, general) : general });
    }
    (await rowsOutside(this.store, model, claims)).forEach((hidden, index) => {
      if (hidden.size === 0) return;
      const value = relationOf(objects[index], name);
      setRelation(objects[index], name, Array.isArray(value) ? value.filter((row: object) => !hidden.has(row)) : null);
    });
  }

  private canonical(model: Model, row: unknown): unknown {
    const identity = isRecord(row) ? rowIdentity(row, this.store.describe(model).primaryKey) : undefined;
    if (identity === undefined) return row;
    return getOrCreate(
      getOrCreate(this.known, model, () => new Map<string | undefined, Row>()),
      identity,
      () => row as Row,
    );
  }
}

function rowsUnder(object: Row, relation: string): Row[] {
  return toList(relationOf(object, relation)).filter(isRecord);
}

function valueAt(object: Row, dottedPath: string): unknown {
  return dottedPath === '' ? object : getPath(object, dottedPath.slice(0, -1));
}
