import type { JsonSchema, Model, ModelInfo, Store } from '../../index';
import { fieldOf, keyFieldFor } from '../../internal';
import { isDescribed } from '../../resources/index';

/** What the application's stores say of their models. A store that a function chooses per request says nothing. */
export class StoredModels {
  private readonly stores = new Set<Store>();

  add(store: unknown): void {
    if (typeof store === 'object' && store !== null) this.stores.add(store as Store);
  }

  infoOf(model: Model | undefined): ModelInfo | undefined {
    if (model === undefined) return undefined;
    return [...this.stores].find((store) => isDescribed(store, model))?.describe(model);
  }

  primaryKeyOf(model: Model): string[] {
    return this.infoOf(model)?.primaryKey ?? ['id'];
  }

  /** The model at the end of a dotted path of relations. */
  modelAt(model: Model | undefined, path: string): Model | undefined {
    return path.split('.').reduce((owner, name) => this.infoOf(owner)?.relations[name]?.model, model);
  }

  /** The schema of a column by which rows are named. That is the primary key by default. */
  keySchemaOf(model: Model | undefined, property?: string): JsonSchema | undefined {
    const info = this.infoOf(model);
    if (info && property === undefined && info.primaryKey.length > 1) {
      const parts = info.primaryKey.map((part) => [part, this.keySchemaOf(model, part) ?? {}]);
      return { type: 'object', properties: Object.fromEntries(parts), required: info.primaryKey };
    }
    const columns = info?.typesOf?.(property ?? info.primaryKey.join()) ?? [];
    const type = columns.length === 1 ? fieldOf(keyFieldFor(columns[0]))?.type : undefined;
    return type?.kind === 'scalar' ? type.jsonSchema('output') : undefined;
  }
}
