import type { ModelInfo } from '../../core/contracts/store';
import { conventionalHolder } from '../../core/support/model-names';
import { getOwn } from '../../core/support/objects';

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
