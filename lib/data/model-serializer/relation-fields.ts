import type { Field, RelatedType } from '../../core/contracts/field';
import { DefinitionError } from '../../core/errors/definition-error';
import { fieldOf } from '../../core/fields/declare';
import { HyperlinkedIdentityField, HyperlinkedRelatedField, PrimaryKeyRelatedField } from '../lookups/related-fields';
import type { Class, Row } from '../../core/support/objects';
import { keyFieldFor } from './column-field';
import { compositeKeyField } from './composite-key-field';
import {
  columnNamed,
  foreignKeyColumn,
  type ColumnDescription,
  type ModelDescription,
  type RelationDescription,
} from '../model/description';
import { conventionalHolder } from '../../core/support/model-names';

/** The field that holds an object's own link. */
export const LINK = 'url';

export interface RelationRecipe {
  source: ModelDescription;
  /** Set where the field stands for the foreign key column, and so holds the key and not the object. */
  column: ColumnDescription | undefined;
  relation: RelationDescription | undefined;
  isHyperlinked: boolean;
  /** Set where the object is written out. */
  nested: ((target: ModelDescription) => Class) | undefined;
}

/** The route of a view set that has no `basename`. */
function viewNameOf({ name }: ModelDescription): string {
  return `${name.toLowerCase()}-detail`;
}

function soleKeyOf({ primaryKey }: ModelDescription): string | undefined {
  return primaryKey.length === 1 ? primaryKey[0] : undefined;
}

export function identityField(source: ModelDescription, overrides: Row): Field {
  return fieldOf(
    HyperlinkedIdentityField({ viewName: viewNameOf(source), lookupField: soleKeyOf(source), ...overrides }),
  )!;
}

export function relatedField(
  { source, column, relation, isHyperlinked, nested }: RelationRecipe,
  options: Row | object,
): Field {
  const target = (relation ?? column!.references!).target();
  const keepsKey = column !== undefined && column.property !== relation?.property;
  const referenced = relation ? relation.foreignKey.at(0)?.references : column!.references!.column;
  const keyAttribute =
    ((options as Row).lookupField as string | undefined) ?? (keepsKey ? referenced : soleKeyOf(target));
  const key = columnNamed(target, keyAttribute);
  const isComposite = keyAttribute === undefined && target.primaryKey.length > 1;
  if (nested && !keepsKey && target.columns.length === 0) {
    throw new DefinitionError(
      `${source.name}.${relation!.property}: depth needs the columns of ${target.name}, which is known only by name. Make its store before the DTO is used.`,
    );
  }

  const shared = {
    model: target.model,
    ...(relation?.kind.endsWith('many') && { many: true }),
    keyField: key ? keyFieldFor(key) : isComposite ? compositeKeyField(target) : undefined,
    represent: nested && !keepsKey ? () => nested(target) : undefined,
  };
  const field = fieldOf(
    isHyperlinked && !keepsKey
      ? HyperlinkedRelatedField({ ...shared, viewName: viewNameOf(target), ...options })
      : PrimaryKeyRelatedField({ ...shared, ...options }),
  )!;
  // Knowing the key, and where else the row has it, lets output do without a store and without the related row.
  const ownColumn = relation && referenced === keyAttribute ? foreignKeyColumn(source, relation)?.property : undefined;
  const isPrimaryKey = keyAttribute === soleKeyOf(target);
  const isNameTaken = columnNamed(source, conventionalHolder(relation?.property ?? '')) !== undefined;
  const keyHolder = isComposite
    ? null
    : (ownColumn ?? (isPrimaryKey ? relation?.keyCopy : undefined) ?? (isNameTaken ? null : undefined));
  const keyHolders = isComposite && relation ? keyHoldersOf(relation, target) : undefined;
  const withKey = (one: Field): Field => ({
    ...one,
    type: { ...(one.type as RelatedType), keyAttribute, isPrimaryKey, keepsKey, keyHolder, keyHolders },
  });
  return field.type.kind === 'list'
    ? { ...field, type: { ...field.type, child: withKey(field.type.child) } }
    : withKey(field);
}

/** The model's own column for each part of the related row's key, if it has them all. */
function keyHoldersOf(
  { foreignKey }: RelationDescription,
  target: ModelDescription,
): Record<string, string> | undefined {
  const holders = target.primaryKey.map((part) => [
    part,
    foreignKey.find(({ references }) => references === part)?.column,
  ]);
  return holders.every(([, column]) => column !== undefined)
    ? (Object.fromEntries(holders) as Record<string, string>)
    : undefined;
}
