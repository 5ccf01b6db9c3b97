import type { Predicate } from '../../core/contracts/condition';
import type { KeyQuery, ListQuery, Match, Model, Store, Values } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { firstMistake, unknownOption } from '../../core/metadata/mistakes';
import { asPredicate } from '../../data/scopes/restriction';
import { list } from '../sql/list';
import { SqlStore } from '../sql/sql-store';
import { isRecord } from '../../core/support/objects';
import { catalogOf, checkedClient, type Client } from './client';
import { isIntercepted } from './extensions';
import { PrismaDriver } from './driver';
import { schemaOf, type PrismaModel } from './schema';
import { findByClient, reread } from './client-rows';
import { HiddenRows } from './hidden-rows';

/** A `Store` with every method. */
export interface PrismaStore<PrismaClient = unknown>
  extends Required<Omit<Store, 'understandsPredicates' | 'hidesRows'>>, Pick<Store, 'understandsPredicates'> {
  /** Inside `static create` and `static update`, the client of the save's transaction. */
  readonly client: PrismaClient;
}

/** For the transactions that the store opens. */
export interface PrismaStoreOptions {
  /** The milliseconds that one may wait for a connection, and then run for. Ten minutes by default. */
  timeout?: number;
}

const TEN_MINUTES = 600_000;
/** A longer timer would fire at once. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;

type Page = Awaited<ReturnType<typeof list>>;

class ClientStore extends SqlStore<PrismaDriver> implements PrismaStore {
  get client(): Client {
    return this.driver.client;
  }

  hidesRows(model: Model): boolean {
    return isIntercepted(this.client, this.driver.tableOf(model).name, 'findMany');
  }

  override async find(query: KeyQuery): Promise<Match[]> {
    if (query.purpose === 'unique') return super.find(query);
    const { driver } = this;
    const rows = await findByClient(driver, driver.tableOf(query.model), query);
    const keys = query.keys.filter((_, index) => !rows[index]);
    const others = await super.find({
      ...query,
      keys,
      predicate: await this.pastHiddenRows(query.model, query.predicate),
    });
    let next = 0;
    return query.keys.map((_, index) => (rows[index] ? { rows: [rows[index]] } : others[next++]));
  }

  override async lock(model: Model, objects: object[], predicate?: Predicate): Promise<boolean[]> {
    return super.lock(model, objects, await this.pastHiddenRows(model, predicate));
  }

  override async count(model: Model, values: Values, given?: Predicate): Promise<number> {
    const { predicate, isComplete } = await this.narrowed(model, given);
    if (isComplete) return super.count(model, values, predicate);
    const { driver } = this;
    return (await new HiddenRows(driver).sort(driver.tableOf(model), asPredicate({ values, predicate }))).visible
      .length;
  }

  override async list(query: ListQuery): Promise<Page> {
    const { predicate, isComplete } = await this.narrowed(query.model, query.predicate);
    return isComplete ? super.list({ ...query, predicate }) : this.scan({ ...query, predicate });
  }

  /** Reads ever further into the list, until the client has given enough of its rows. */
  private async scan(query: ListQuery): Promise<Page> {
    const { driver } = this;
    const table = driver.tableOf(query.model);
    const { offset = 0, limit = Infinity } = query;
    const visible: NonNullable<Page> = [];
    for (let { after } = query, size = 2 * (offset + limit); visible.length < offset + limit; size *= 4) {
      const part = await list(driver.unextended, table, {
        ...query,
        after,
        offset: 0,
        limit: Math.min(size, Number.MAX_SAFE_INTEGER),
      });
      if (!part) return undefined;
      const shown = await reread(
        driver,
        table,
        part.map(({ row }) => row),
      );
      shown.forEach((row, index) => row && visible.push({ row, position: part[index].position }));
      if (part.length < size) break;
      after = part.at(-1)!.position;
    }
    return visible.slice(offset, offset + limit);
  }

  private async pastHiddenRows(model: Model, predicate: Predicate | undefined): Promise<Predicate | undefined> {
    const { driver } = this;
    return predicate && new HiddenRows(driver).within(driver.tableOf(model), predicate);
  }

  /** `isComplete` says that the predicate leaves out all that the extensions hide. */
  private async narrowed(
    model: Model,
    given: Predicate | undefined,
  ): Promise<{ predicate?: Predicate; isComplete: boolean }> {
    const { driver } = this;
    const table = driver.tableOf(model);
    const predicate = await this.pastHiddenRows(model, given);
    if (!this.hidesRows(model)) return { predicate, isComplete: true };
    const filter = await new HiddenRows(driver).filterOf(table);
    if (!filter) return { predicate, isComplete: false };
    return { predicate: predicate ? { kind: 'and', parts: [filter, predicate] } : filter, isComplete: true };
  }
}

/** The store of a Prisma client with its extensions, or of the client of one transaction. */
export function prismaStore<PrismaClient extends { $queryRawUnsafe: unknown }>(
  client: PrismaClient,
  models: Readonly<Record<string, PrismaModel>>,
  options: PrismaStoreOptions = {},
): PrismaStore<PrismaClient> {
  const own = checkedClient(client);
  const schema = schemaOf(isRecord(models) && Object.values(models)[0], 'prismaStore needs the generated models.');
  const { timeout = TEN_MINUTES } = options;
  const mistake = firstMistake(
    unknownOption('it', options, ['timeout']),
    !(Number.isInteger(timeout) && timeout > 0 && timeout <= LONGEST_TIMEOUT) &&
      `timeout must be a whole number of milliseconds, from 1 to ${LONGEST_TIMEOUT}.`,
  );
  if (mistake) throw new DefinitionError(`prismaStore: ${mistake}`);
  const store: PrismaStore = new ClientStore(
    new PrismaDriver(own, catalogOf(own, schema), { timeout, maxWait: timeout }),
  );
  return store as PrismaStore<PrismaClient>;
}
