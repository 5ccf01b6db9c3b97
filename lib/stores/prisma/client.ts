// All that is read of a Prisma client. It has no public way to tell of its options and extensions.
import { DefinitionError } from '../../core/errors/definition-error';
import { getOrCreate, type Row } from '../../core/support/objects';
import { Catalog } from './description';
import type { Schema } from './schema';

export type QueryHook = (call: Row & { args: Row; query(args: Row): Promise<unknown> }) => unknown;

export interface Delegate {
  findMany(args: Row): Promise<Row[]>;
  create(args: Row): Promise<Row>;
  createMany(args: Row): Promise<unknown>;
  createManyAndReturn(args: Row): Promise<Row[]>;
  update(args: Row): Promise<Row>;
  delete(args: Row): Promise<unknown>;
  deleteMany(args: Row): Promise<unknown>;
}

export interface Client {
  /** Missing in a transaction. */
  readonly $connect?: unknown;
  $queryRawUnsafe(text: string, ...values: unknown[]): Promise<Row[]>;
  $transaction<Result>(work: (client: Client) => Promise<Result>, options: object): Promise<Result>;

  /** The same for all extensions and transactions of one `new PrismaClient()`. */
  readonly _originalClient: object;
  readonly _activeProvider: string;
  readonly _globalOmit?: Record<string, Row | undefined>;
  readonly _engineConfig: { readonly adapter?: { readonly options?: { readonly schema?: string } } };
  readonly _extensions: {
    getAllQueryCallbacks(delegate: string, operation: string): QueryHook[];
    getAllModelExtensions(model: string): Row | undefined;
    getAllComputedFields(model: string): Row | undefined;
  };
}

function delegateName(model: string): string {
  return model[0].toLowerCase() + model.slice(1);
}

export function delegateOf(client: Client, model: string): Delegate {
  return (client as unknown as Record<string, Delegate>)[delegateName(model)];
}

export function hooksOf(client: Client, model: string, operation: keyof Delegate): QueryHook[] {
  return client._extensions.getAllQueryCallbacks(delegateName(model), operation);
}

export function isReplaced(client: Client, model: string, operation: keyof Delegate): boolean {
  return client._extensions.getAllModelExtensions(model)?.[operation] !== undefined;
}

/** Whether an extension would hear of one of these operations. */
export function isIntercepted(client: Client, model: string, ...operations: (keyof Delegate)[]): boolean {
  return operations.some((one) => hooksOf(client, model, one).length > 0 || isReplaced(client, model, one));
}

/** Whether `findMany` may give other rows, or other values, than the table has. */
export function altersRows(client: Client, model: string): boolean {
  const computed = client._extensions.getAllComputedFields(model) ?? {};
  return isIntercepted(client, model, 'findMany') || Object.keys(computed).length > 0;
}

const catalogs = new WeakMap<Schema, WeakMap<object, Catalog>>();
/** The columns that the client of any store omits, as `Model.property`. */
const omitted = new WeakMap<Schema, Set<string>>();

/** Refuses what is not a client of this schema. */
export function catalogOf(client: Client, schema: Schema): Catalog {
  if (typeof client?.$queryRawUnsafe !== 'function' || typeof client._extensions?.getAllQueryCallbacks !== 'function')
    throw new DefinitionError('prismaStore needs a client of Prisma 7, an extension of one, or that of a transaction.');
  const byClient = getOrCreate(catalogs, schema, () => new WeakMap<object, Catalog>());
  return getOrCreate(byClient, client._originalClient, () => {
    const names = Object.keys(schema.models);
    if (!client._activeProvider.startsWith(schema.dialect) || names.some((name) => !delegateOf(client, name)))
      throw new DefinitionError('prismaStore got a client and models of different schemas. Run prisma generate.');
    const omits = (model: string, property: string): boolean =>
      client._globalOmit?.[delegateName(model)]?.[property] === true;
    for (const name of names) {
      for (const { property } of schema.models[name].columns)
        if (omits(name, property)) getOrCreate(omitted, schema, () => new Set()).add(`${name}.${property}`);
    }
    // The client names its schema in each statement, whatever the connection's search path is.
    const { adapter } = client._engineConfig;
    const namespace = adapter && schema.dialect === 'postgres' ? (adapter.options?.schema ?? 'public') : undefined;
    return new Catalog(schema, { omits, namespace });
  });
}

/** For a DTO, which has no client. */
export function catalogWithoutClient(schema: Schema): Catalog {
  return new Catalog(schema, { omits: (model, property) => omitted.get(schema)?.has(`${model}.${property}`) ?? false });
}
