import type { DialectName } from '../../sql/dialects/dialect';
import { PROVIDERS } from '../providers';
import { isRecord } from '../../../core/support/objects';
import {
  FORMAT,
  type ColumnFacts,
  type ModelFacts,
  type RelationFacts,
  type ScalarName,
  type SchemaFacts,
} from '../schema';
import type { Datamodel, DmmfField, DmmfModel, GenerateRequest } from './dmmf';
import { partialIndexesOf, tokensOf } from './partial-indexes';

const DIALECTS: Record<string, DialectName | undefined> = { postgresql: 'postgres', mysql: 'mysql', sqlite: 'sqlite' };
const ON_DELETE: Record<string, 'cascade' | 'unlink' | undefined> = {
  Cascade: 'cascade',
  SetNull: 'unlink',
  SetDefault: 'unlink',
};

export function factsOf({ datasources, datamodel: text, dmmf: { datamodel } }: GenerateRequest): SchemaFacts {
  const provider = datasources[0]?.activeProvider;
  const dialect = DIALECTS[provider];
  if (!dialect) throw new Error(`fieldwise-prisma knows postgresql, mysql and sqlite, but not "${provider}".`);
  const tokens = tokensOf(text);

  const modelFacts = (model: DmmfModel): ModelFacts => {
    const columns = model.fields
      .filter(({ kind }) => kind === 'scalar' || kind === 'enum')
      .map((field) => columnFacts(datamodel, field));
    const [key, ...uniques] = keysOf(model);
    return {
      table: model.dbName ?? model.name,
      namespace: model.schema ?? undefined,
      columns,
      relations: model.fields.flatMap((field) => relationFacts(datamodel, dialect, model, field) ?? []),
      key: key.fields,
      keyName: key.name ?? key.fields.join('_'),
      uniques: [
        ...uniques.map(({ fields }) => ({ properties: fields })),
        ...partialIndexesOf(tokens, model.name, columns),
      ].filter(({ properties }) => properties.every((name) => columns.some(({ property }) => property === name))),
    };
  };
  return {
    format: FORMAT,
    dialect,
    models: Object.fromEntries(datamodel.models.map((model) => [model.name, modelFacts(model)])),
  };
}

/** The one that identifies a row comes first. It is empty for a view that has none. */
function keysOf({ fields, primaryKey, uniqueIndexes }: DmmfModel): DmmfModel['uniqueIndexes'] {
  const alone = ({ name }: DmmfField): DmmfModel['uniqueIndexes'][number] => ({ name, fields: [name] });
  const all = [
    ...fields.filter(({ isId }) => isId).map(alone),
    ...(primaryKey ? [primaryKey] : []),
    ...fields.filter(({ isUnique }) => isUnique).map(alone),
    ...uniqueIndexes,
  ];
  const isRequired = (name: string): boolean => fields.some((field) => field.name === name && field.isRequired);
  const key = all.find((one) => one.fields.every(isRequired)) ?? { name: null, fields: [] };
  return [key, ...all.filter((one) => one !== key)];
}

function columnFacts({ enums }: Datamodel, field: DmmfField): ColumnFacts {
  const { name, dbName, kind, type, nativeType } = field;
  const maker = isRecord(field.default) ? (field.default as { name: string; args: unknown[] }) : undefined;
  const values = kind === 'enum' ? enums.find((one) => one.name === type)!.values : undefined;
  return {
    property: name,
    name: dbName ?? name,
    scalar: values ? 'Enum' : (type as ScalarName),
    native: nativeType ? [nativeType[0], ...nativeType[1].map(Number)] : undefined,
    spellings: values && Object.fromEntries(values.map((value) => [value.name, value.dbName ?? value.name])),
    isList: field.isList || undefined,
    isNullable: !field.isRequired || undefined,
    isUpdatedAt: field.isUpdatedAt || undefined,
    default: maker ? undefined : field.default,
    madeBy: maker && `${maker.name}(${maker.args.filter((argument) => typeof argument === 'number').join()})`,
    comment: field.documentation,
  };
}

function relationFacts(
  { models }: Datamodel,
  dialect: DialectName,
  model: DmmfModel,
  field: DmmfField,
): RelationFacts | undefined {
  const { name, type, isList, isRequired, relationName, relationFromFields = [], relationToFields = [] } = field;
  if (field.kind !== 'object') return undefined;
  const opposite = models
    .find((one) => one.name === type)
    ?.fields.find((one) => one !== field && one.type === model.name && one.relationName === relationName);
  const holdsKey = relationFromFields.length > 0;
  // The other side has @ignore.
  if (!opposite && !holdsKey) return undefined;

  // Side A is the model whose name sorts first, and within one model the field.
  const isFirst = model.name === type ? name < (opposite?.name ?? '') : model.name < type;
  const onDelete = ON_DELETE[field.relationOnDelete ?? (isRequired ? 'Restrict' : 'SetNull')];
  return {
    property: name,
    target: type,
    opposite: opposite?.name,
    isList: isList || undefined,
    isNullable: !isRequired || undefined,
    foreignKey: holdsKey ? { columns: relationFromFields, references: relationToFields, onDelete } : undefined,
    junction:
      isList && opposite?.isList
        ? { table: `_${relationName}`.slice(0, PROVIDERS[dialect].longestName), own: isFirst ? 'A' : 'B' }
        : undefined,
  };
}
