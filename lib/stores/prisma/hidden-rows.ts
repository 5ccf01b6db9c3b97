// Rows that an extension hides never come out of `select`. This also keeps them out of counts, pages and filters.
import type { Predicate } from '../../core/contracts/condition';
import type { OrderTerm, RelationStep } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { equality } from '../../data/scopes/restriction';
import { ROW } from '../sql/driver';
import { predicateSql } from '../sql/predicates';
import { Sql } from '../sql/statement';
import { relationNamed } from '../sql/table';
import { getOrCreate, type Row } from '../../core/support/objects';
import type { Client } from './client';
import { hooksOf, isIntercepted, isReplaced } from './extensions';
import type { PrismaTable } from './description';
import { reread } from './client-rows';
import type { ClientDriver } from './client-driver';
import { selectKeys } from './select';
import { readWhere } from './where';

/** Of composite keys, each of which is a test of its own. Single keys are one list, of any length. */
const MOST_LISTED_VALUES = 20_000;

/** Holds for one query only, since an extension may go by the current request. */
export class HiddenRows {
  private readonly filters = new Map<PrismaTable, Promise<Predicate | undefined>>();

  constructor(private readonly driver: ClientDriver) {}

  /** What the visible rows match, or `undefined` where only the client can tell, row by row. */
  filterOf(table: PrismaTable): Promise<Predicate | undefined> {
    return getOrCreate(this.filters, table, async () =>
      readWhere(table, await addedWhere(this.driver.client, table.name)),
    );
  }

  /** The same predicate, for which a hidden related row does not exist. */
  async within(table: PrismaTable, predicate: Predicate): Promise<Predicate> {
    if (predicate.kind === 'comparison') return predicate;
    if (predicate.kind === 'not') return { ...predicate, part: await this.within(table, predicate.part) };
    if (predicate.kind !== 'related') {
      const parts: Predicate[] = [];
      for (const part of predicate.parts) parts.push(await this.within(table, part));
      return { ...predicate, parts };
    }
    const target = table.relations.get(predicate.relation)!.target as PrismaTable;
    return { ...predicate, part: await this.visible(target, predicate.part) };
  }

  /** The same order, in which a hidden row is neither counted nor sorted by. */
  async order(table: PrismaTable, terms: OrderTerm[]): Promise<OrderTerm[]> {
    const result: OrderTerm[] = [];
    for (const term of terms) {
      let holder = table;
      const follow = async ({ relation, predicate }: RelationStep): Promise<RelationStep> => {
        holder = relationNamed(holder, relation).target as PrismaTable;
        const isHiding = isIntercepted(this.driver.client, holder.name, 'findMany');
        return { relation, predicate: predicate || isHiding ? await this.visible(holder, predicate) : undefined };
      };
      const through: RelationStep[] = [];
      for (const step of term.through ?? []) through.push(await follow(step));
      const count = term.count && (await follow({ ...term.count, relation: term.property }));
      result.push({ ...term, through: term.through && through, count });
    }
    return result;
  }

  /** Matches the rows that match the predicate and are not hidden. */
  private async visible(table: PrismaTable, predicate: Predicate = { kind: 'and', parts: [] }): Promise<Predicate> {
    const part = await this.within(table, predicate);
    if (!isIntercepted(this.driver.client, table.name, 'findMany')) return part;
    return { kind: 'and', parts: [part, (await this.filterOf(table)) ?? (await this.filterByKeys(table, part))] };
  }

  /** The keys of the rows that match, by whether the client gives those rows. */
  async sort(table: PrismaTable, predicate: Predicate): Promise<{ visible: Row[]; hidden: Row[] }> {
    const sql = new Sql(this.driver.dialect);
    const query = { sql, table, where: predicateSql(sql, table, ROW, predicate) };
    const keys = (await selectKeys(this.driver, query)).map(({ row }) => row as Row);
    const shown = await reread(this.driver, table, keys);
    return { visible: keys.filter((_, at) => shown[at]), hidden: keys.filter((_, at) => !shown[at]) };
  }

  private async filterByKeys(table: PrismaTable, predicate: Predicate): Promise<Predicate> {
    const { visible, hidden } = await this.sort(table, predicate);
    const keys = hidden.length < visible.length ? hidden : visible;
    const [property, ...others] = table.source.primaryKey;
    if (others.length > 0 && keys.length * table.primaryKey.length > MOST_LISTED_VALUES) {
      throw new DefinitionError(
        `A condition reaches too many rows of ${table.name} to ask the client's extension about each. Let the extension add a plain where, or use the scopes setting.`,
      );
    }
    const equalTo = (key: Row): Predicate => ({
      kind: 'and',
      parts: Object.entries(key).map((part) => equality(...part)),
    });
    const among: Predicate =
      others.length > 0
        ? { kind: 'or', parts: keys.map(equalTo) }
        : { kind: 'comparison', property, operator: 'in', value: keys.map((key) => key[property]) };
    return keys === hidden ? { kind: 'not', part: among } : among;
  }
}

/**
 * Runs the extensions on a `findMany` that goes to no database, and gives the `where` that comes out; but nothing if they
 * do more, such as look at the answer. It asks for no rows, so the empty answer is true even if one of them keeps it.
 */
async function addedWhere(client: Client, model: string): Promise<unknown> {
  if (isReplaced(client, model, 'findMany')) return undefined;
  const hooks = hooksOf(client, model, 'findMany');
  const sent: Row[] = [];
  let isRead = false;
  const answer = new Proxy([], {
    get(rows, key): unknown {
      isRead ||= key !== 'then';
      return Reflect.get(rows, key);
    },
  });
  const run = async (args: Row, at: number): Promise<unknown> => {
    if (at < hooks.length)
      return await hooks[at]({
        model,
        operation: 'findMany',
        args,
        query: (next) => run(next, at + 1),
        __internalParams: {},
      });
    sent.push(args);
    return answer;
  };

  // An extension that truly fails does so again when rows are read.
  const result = await run({ where: {}, take: 0 }, 0).catch(() => undefined);
  const isPlain =
    result === answer && !isRead && sent.length === 1 && !sent[0].distinct && !sent[0].cursor && !sent[0].skip;
  return isPlain ? (sent[0].where ?? {}) : undefined;
}
