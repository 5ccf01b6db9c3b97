import type { Info } from '../../core/contracts/info';
import type { Model, Store } from '../../core/contracts/store';
import type { BoundField } from '../../core/plan/shape';
import { getOrCreate, type Row } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import { readCondition } from '../scopes/conditions';
import { intersect, type Restriction } from '../scopes/restriction';
import type { CallerScopes, Resolving } from '../scopes/scopes';
import { countedRelation, type CountType } from './late-fields';

/** What each field of an answer may show one caller. A function that is the same for all objects runs once. */
export class OutputScopes {
  private readonly counted = new Map<CountType, Map<Model, Promise<Restriction>>>();
  private readonly sharedByObjects = new Map<BoundField['type'], Restriction>();

  constructor(
    private readonly store: Store,
    private readonly caller: CallerScopes,
    private readonly info: Info,
  ) {}

  /** What the `scopes` setting allows. */
  general(model: Model): Resolving {
    return this.caller.of(model);
  }

  /** Runs the setting's functions now. A failure is thrown only where that scope is needed. */
  resolve(models: Model[]): Promise<void> {
    return this.caller.resolve(models);
  }

  /** The related rows that a `CountField` or an `ExistsField` of `model` counts. */
  async ofCount(field: BoundField, model: Model, prefix: string): Promise<Restriction> {
    const type = field.type as CountType;
    const related = countedRelation(this.store, model, field, prefix).model;
    const byModel = getOrCreate(this.counted, type, () => new Map<Model, Promise<Restriction>>());
    return getOrCreate(byModel, related, async () => {
      const general = await this.general(related);
      if (!type.where) return general;
      const condition = await type.where(this.info);
      return intersect(readCondition(this.store, related, condition, `${field.label}: its where`), general);
    });
  }

  /** A related field's own scope, for each object. */
  async ofField(field: BoundField, objects: Row[]): Promise<Restriction[]> {
    const scopes: Restriction[] = [];
    for (const object of objects)
      scopes.push(this.sharedByObjects.get(field.type) ?? (await this.readOwn(field, () => object)));
    return scopes;
  }

  /** Resolves a related field's own scope before there is an object. It fails if the function asks for one. */
  async resolvesWithoutObject(field: BoundField): Promise<boolean> {
    const refuse = (): never => {
      throw new Error('There is no object yet.');
    };
    // Any other error comes up again when the field is written.
    if (!this.sharedByObjects.has(field.type)) await this.readOwn(field, refuse).catch(() => undefined);
    return this.sharedByObjects.has(field.type);
  }

  private async readOwn(field: BoundField, objectOf: () => Row): Promise<Restriction> {
    let readsObject = false;
    const get = (): Row => {
      readsObject = true;
      return objectOf();
    };
    const watched = { get, enumerable: true };
    const info = Object.defineProperties(
      { ...this.info, path: [field.key] },
      { instance: watched, input: watched, merged: watched },
    );
    const scope = await this.caller.ofField(field, info);
    if (!readsObject) this.sharedByObjects.set(field.type, scope);
    return scope;
  }
}

/** The objects whose restrictions are equal, and so can share a query. */
export function groupByRestriction(objects: Row[], restrictions: Restriction[]): [Restriction, Row[]][] {
  const identities = new Map<Restriction, string>();
  const groups = new Map<string, [Restriction, Row[]]>();
  restrictions.forEach((restriction, index) => {
    const identity = getOrCreate(identities, restriction, () => identityOf(restriction));
    getOrCreate(groups, identity, (): [Restriction, Row[]] => [restriction, []])[1].push(objects[index]);
  });
  return [...groups.values()];
}
