import type { Model, ModelInfo } from '../../core/contracts/store';
import { getOwn } from '../../core/support/objects';

export function nameOfModel(model: Model): string {
  const { name, options } = model as { name?: unknown; options?: { name?: string } };
  // A Drizzle table has its columns as keys, and its name under a symbol.
  const tableName = (model as Record<symbol, string | undefined>)[Symbol.for('drizzle:Name')];
  return typeof model === 'string' ? model : (tableName ?? (typeof name === 'string' ? name : options?.name) ?? '');
}

/** Where an object that no model describes, such as the row of a raw query, is taken to have the key of a relation. */
export function conventionalHolder(relation: string): string {
  return `${relation}Id`;
}

/** The model's own properties that hold the foreign key of a relation. */
export function foreignKeyOf({ relations, columns }: ModelInfo, relation: string): string[] {
  // Stores written for 0.1.0 do not report it, and were served by these names.
  const conventional = (): string[] =>
    [conventionalHolder(relation), `${relation}_id`].filter((name) => columns.includes(name));
  return getOwn(relations, relation)?.foreignKey ?? conventional();
}

/** A property, and the relation or foreign key column that is stored in the same place. */
export function aliasesOf(info: ModelInfo, property: string): string[] {
  if (getOwn(info.relations, property)) return [property, ...foreignKeyOf(info, property)];
  return [property, ...Object.keys(info.relations).filter((name) => foreignKeyOf(info, name).includes(property))];
}
