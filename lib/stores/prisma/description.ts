import type { PlainTable, StoredColumn, StoredModel, StoredRelation } from '../sql/plain-table';
import { getOrCreate } from '../../core/support/objects';
import { columnTypeOf } from './column-types';
import { helpTextOf } from './help-text';
import type { ColumnFacts, ModelFacts, RelationFacts, Schema } from './schema';
import { conversionsOf, type Conversions } from './values';

export interface DescribedModel extends StoredModel {
  readonly facts: ModelFacts;
  readonly columns: readonly (StoredColumn & Conversions & { readonly facts: ColumnFacts })[];
}

export type PrismaTable = PlainTable<DescribedModel>;
export type PrismaColumn = PrismaTable['columns'][number];

/** What the options of a client add to its schema. */
export interface ClientFacts {
  omits(model: string, property: string): boolean;
  /** Where a model without `@@schema` is. */
  readonly namespace?: string;
}

const RANDOM = /^(?:uuid|cuid|ulid|nanoid|dbgenerated)\(/;

/** The models of a schema as one client has them. */
export class Catalog {
  private readonly described = new Map<string, DescribedModel>();

  constructor(
    readonly schema: Schema,
    private readonly client: ClientFacts,
  ) {}

  model(name: string): DescribedModel {
    return getOrCreate(this.described, name, () => {
      const facts = this.schema.models[name];
      const columns = facts.columns.map((column) => this.column(name, column));
      const isKeyChosen = !columns.some(({ property, isGenerated }) => isGenerated && facts.key.includes(property));
      const uniques: ModelFacts['uniques'] = [
        ...(isKeyChosen && facts.key.length > 0 ? [{ properties: facts.key }] : []),
        ...facts.uniques,
      ];
      return {
        facts,
        name,
        model: this.schema.handles[name],
        path: this.path(name, facts.table),
        columns,
        relations: facts.relations.map((relation) => this.relation(name, relation)),
        primaryKey: facts.key,
        uniqueIndexes: uniques.map((index) => ({ ...index, isPartial: index.where !== undefined })),
        dependents: this.dependents(name),
      };
    });
  }

  private path(model: string, table: string): string[] {
    const namespace = this.schema.models[model].namespace ?? this.client.namespace;
    return namespace === undefined ? [table] : [namespace, table];
  }

  private column(model: string, facts: ColumnFacts): DescribedModel['columns'][number] {
    const { property, name, isNullable, isList, isUpdatedAt, madeBy, comment } = facts;
    const type = columnTypeOf(facts, this.schema.dialect);
    const isKey = this.schema.models[model].key.includes(property);
    return {
      ...type,
      ...conversionsOf(this.schema, facts, type),
      facts,
      property,
      name,
      isNullable,
      comment: helpTextOf(comment),
      ignoresCase: type.type === 'citext',
      hasDefault: isList || madeBy !== undefined || facts.default !== undefined,
      default: defaultOf(facts),
      isGenerated: isUpdatedAt || madeBy === 'autoincrement()' || (isKey && RANDOM.test(madeBy ?? '')),
      // Nothing could be saved or loaded for a row without its key.
      isHidden: !isKey && this.client.omits(model, property),
    };
  }

  private relation(model: string, facts: RelationFacts): StoredRelation {
    const { models } = this.schema;
    const { property, target, foreignKey, junction, isList, isNullable = false } = facts;
    const opposite = models[target].relations.find((one) => one.property === facts.opposite);
    const isShared = !opposite || opposite.isList;
    return {
      property,
      kind: `${isShared ? 'many' : 'one'}-to-${isList ? 'many' : 'one'}`,
      target: () => this.model(target),
      isNullable,
      // The two sides of an implicit many-to-many relation are alike, so neither has it unless it is listed.
      isOwner: foreignKey !== undefined,
      foreignKey: foreignKey?.columns.map((column, at) => ({ column, references: foreignKey.references[at] })) ?? [],
      heldBy: foreignKey || junction ? undefined : facts.opposite,
      ownColumns: foreignKey?.columns ?? opposite!.foreignKey?.references ?? models[model].key,
      targetColumns: foreignKey?.references ?? opposite!.foreignKey?.columns ?? models[target].key,
      junction: junction && {
        path: this.path(junction.own === 'A' ? model : target, junction.table),
        ownColumns: [junction.own],
        targetColumns: [junction.own === 'A' ? 'B' : 'A'],
      },
    };
  }

  private dependents(name: string): StoredModel['dependents'] {
    return Object.entries(this.schema.models).flatMap(([holder, { relations }]) =>
      relations.flatMap(({ property, target, foreignKey }) =>
        target === name && foreignKey?.onDelete
          ? { model: this.schema.handles[holder], relation: property, onDelete: foreignKey.onDelete }
          : [],
      ),
    );
  }
}

function defaultOf({ scalar, isList, default: given }: ColumnFacts): unknown {
  if (given === undefined || isList || scalar === 'Bytes') return undefined;
  if (scalar === 'DateTime') return new Date(given as string);
  return scalar === 'Json' ? JSON.parse(given as string) : scalar === 'Decimal' ? `${given as number}` : given;
}
