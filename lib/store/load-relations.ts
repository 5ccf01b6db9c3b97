import type { SerializeOptions } from '../contracts/settings';
import type { Model, Store } from '../contracts/store';
import { needStore, type Environment } from '../plan/environment';
import { hasRelation, rowIdentity } from '../plan/keys';
import type { Shape } from '../plan/shape';
import { classesIn } from '../plan/shapes';
import { defineOwn, getOrCreate, getOwn, getPath, isRecord, toList, type Row } from '../support/objects';

/** Fills in the relations that a shape writes out, with one `load` per relation for all objects together. */
export class RelationLoader {
  /** One object per row, so that rows which refer to each other end the search. */
  private readonly known = new Map<Model, Map<string | undefined, Row>>();
  private readonly visited = new Map<Shape, Set<Row>>();

  constructor(
    private readonly environment: Environment,
    private readonly store: Store,
    private readonly options: SerializeOptions,
  ) {}

  /** `prefix` leads from the objects to the embedded object that the shape describes. */
  async fill(shape: Shape, model: Model, all: Row[], prefix = ''): Promise<void> {
    const visited = prefix ? new Set<Row>() : getOrCreate(this.visited, shape, () => new Set<Row>());
    const objects = [...new Set(all)].filter((object) => !visited.has(object));
    if (objects.length === 0) return;
    for (const object of objects) visited.add(object);

    for (const field of shape.fields.filter(({ writesOutput, getter }) => writesOutput && !getter)) {
      const reached = await this.follow(model, objects, field.source === '*' ? prefix : `${prefix}${field.source}.`);
      const isEmbedded = this.store.describe(reached.model).columns.some((column) => column.startsWith(reached.rest));
      for (const target of isEmbedded ? classesIn(field) : []) {
        const inner = this.environment.shapes.forCall(target, { action: this.options.action });
        await this.fill(inner, reached.model, reached.objects, reached.rest);
      }
    }
  }

  /** Loads each relation along a path that ends with a dot. Gives the objects at its end, and what is left of it. */
  private async follow(
    model: Model,
    objects: Row[],
    path: string,
  ): Promise<{ model: Model; objects: Row[]; rest: string }> {
    const { relations, primaryKey } = this.store.describe(model);
    const name = Object.keys(relations).find((candidate) => path.startsWith(`${candidate}.`));
    if (name === undefined || objects.length === 0) return { model, objects, rest: path };
    const related = getOwn(relations, name)!.model;

    const lacking = objects.filter(
      (object) => !hasRelation(object, name) && rowIdentity(object, primaryKey) !== undefined,
    );
    const values =
      lacking.length > 0 ? await needStore(this.store, 'loadRelations', 'load').load(model, lacking, name) : [];
    const [last, ...holders] = name.split('.').reverse();
    lacking.forEach((object, index) => {
      const value = values[index];
      const holder = holders.length > 0 ? getPath(object, [...holders].reverse().join('.')) : object;
      const shared = Array.isArray(value)
        ? value.map((row) => this.canonical(related, row))
        : this.canonical(related, value);
      if (isRecord(holder)) defineOwn(holder, last, shared);
    });
    const next = objects.flatMap((object) => toList(getPath(object, name))).filter(isRecord);
    return this.follow(related, [...new Set(next)], path.slice(name.length + 1));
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
