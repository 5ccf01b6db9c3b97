// All that is read of a Prisma client. It has no public way to tell of its options and extensions.
import { DefinitionError } from '../../core/errors/definition-error';
import { getOrCreate, type Row } from '../../core/support/objects';
import { Catalog } from './description';
import { PROVIDERS } from './providers';
import type { Schema } from './schema';
import { refuseUnsupported } from './versions';

export type QueryHook = (
  call: Row & { args: Row; query(this: void, args: Row): Promise<unknown>; __internalParams: { transaction?: Row } },
) => unknown;

export interface Delegate {
  findMany(args: Row): Promise<Row[]>;
  create(args: Row): Promise<Row>;
  createMany(args: Row): Promise<unknown>;
  createManyAndReturn(args: Row): Promise<Row[]>;
  update(args: Row): Promise<Row>;
  delete(args: Row): Promise<unknown>;
  deleteMany(args: Row): Promise<unknown>;
}

export type Operation = keyof Delegate | '$queryRawUnsafe';

/** One link in the chain of a client's extensions, which runs from the last that was added to the first. */
export interface Extension {
  readonly extension: { readonly client?: Row; readonly query?: { readonly $allOperations?: QueryHook } };
  readonly previous?: Extension;
}

export interface Client {
  /** Missing in a transaction. */
  readonly $connect?: unknown;
  $queryRawUnsafe(text: string, ...values: unknown[]): Promise<Row[]>;
  $executeRawUnsafe(text: string): Promise<number>;
  /** Missing in a transaction, in the versions that cannot nest one. */
  $transaction?<Result>(work: (client: Client) => Promise<Result>, options: object): Promise<Result>;
  /** These two come with the read-replica extension. */
  $primary?(): Client;
  $replica?(): Client;

  /** The same for all extensions and transactions of one `new PrismaClient()`. */
  readonly _originalClient: { $extends(this: Client, extension: object): Client };
  readonly _clientVersion?: string;
  readonly _activeProvider: string;
  readonly _globalOmit?: Record<string, Row | undefined>;
  readonly _engineConfig: { readonly adapter?: { readonly options?: { readonly schema?: string } } };
  readonly _extensions: {
    readonly head?: Extension;
    getAllQueryCallbacks(delegate: string, operation: string): QueryHook[];
    getAllModelExtensions(model: string): Row | undefined;
    getAllComputedFields(model: string): Row | undefined;
  };
  /** Hands `start` the transaction that this client belongs to. */
  _createPrismaPromise<Result>(start: (transaction: Row) => Promise<Result>): Promise<Result>;
}

export function isInTransaction(client: Client): boolean {
  return client.$connect === undefined;
}

export function delegateName(model: string): string {
  return model[0].toLowerCase() + model.slice(1);
}

export function delegateOf(client: Client, model: string): Delegate {
  return (client as unknown as Record<string, Delegate>)[delegateName(model)];
}

/** Refuses what is no Prisma client, or one of a version that the store cannot work with. */
export function checkedClient(given: unknown): Client {
  const client = given as Client | undefined;
  if (typeof client?._clientVersion === 'string')
    refuseUnsupported(client._clientVersion, Boolean(client._engineConfig?.adapter));
  if (typeof client?.$queryRawUnsafe === 'function' && typeof client._extensions?.getAllQueryCallbacks === 'function')
    return client;
  throw new DefinitionError(
    'prismaStore needs a client of Prisma 7 or 6, an extension of one, or that of a transaction.',
  );
}

const catalogs = new WeakMap<Schema, WeakMap<object, Catalog>>();
/** The columns that the client of any store omits, as `Model.property`. */
const omitted = new WeakMap<Schema, Set<string>>();

/** Refuses a client of another schema. All extensions and transactions of a client share one catalog. */
export function catalogOf(client: Client, schema: Schema): Catalog {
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
    const { defaultNamespace } = PROVIDERS[schema.dialect];
    const namespace = adapter && defaultNamespace && (adapter.options?.schema ?? defaultNamespace);
    return new Catalog(schema, { omits, namespace });
  });
}

/** For a DTO, which has no client. */
export function catalogWithoutClient(schema: Schema): Catalog {
  return new Catalog(schema, { omits: (model, property) => omitted.get(schema)?.has(`${model}.${property}`) ?? false });
}
