import type { Predicate } from '../../core/contracts/condition';
import type { KeyQuery, ListQuery, LockQuery, Match, Model, RelatedQuery, Values } from '../../core/contracts/store';
import { toList } from '../../core/support/objects';
import { asPredicate } from '../../data/scopes/restriction';
import { list } from '../sql/list';
import { SqlStore } from '../sql/sql-store';
import { relationNamed } from '../sql/table';
import type { Client } from './client';
import { findByClient, reread } from './client-rows';
import type { PrismaDriver } from './driver';
import { hasExtensions, isIntercepted } from './extensions';
import { HiddenRows } from './hidden-rows';

type Page = Awaited<ReturnType<typeof list>>;

/** The SQL store, for which a row that the client's `findMany` does not give does not exist. */
export class ClientStore extends SqlStore<PrismaDriver> {
  get client(): Client {
    this.noteLent();
    return this.driver.client;
  }

  hidesRows(model: Model): boolean {
    return isIntercepted(this.driver.client, this.driver.tableOf(model).name, 'findMany');
  }

  override async find(query: KeyQuery): Promise<Match[]> {
    if (query.purpose === 'unique' || !this.isExtended) return super.find(query);
    const { driver } = this;
    const rows = await findByClient(driver, driver.tableOf(query.model), query);
    const keys = query.keys.filter((_, index) => !rows[index]);
    const others = await super.find({
      ...query,
      keys,
      join: undefined,
      predicate: await this.pastHiddenRows(query.model, query.predicate),
    });
    let next = 0;
    return query.keys.map((_, index) => (rows[index] ? { rows: [rows[index]] } : others[next++]));
  }

  override async lockRows(query: LockQuery): Promise<(object | undefined)[]> {
    return super.lockRows({ ...query, predicate: await this.pastHiddenRows(query.model, query.predicate) });
  }

  override async loadRelated(query: RelatedQuery): Promise<unknown[]> {
    return super.loadRelated({ ...query, predicate: await this.pastHiddenRows(this.targetOf(query), query.predicate) });
  }

  override async countRelated(query: RelatedQuery & { existsOnly?: boolean }): Promise<number[]> {
    const { predicate, isComplete } = await this.narrowed(this.targetOf(query), query.predicate);
    if (isComplete) return super.countRelated({ ...query, predicate });
    return (await super.loadRelated({ ...query, predicate })).map((related) => toList(related ?? []).length);
  }

  override async count(model: Model, values: Values, given?: Predicate): Promise<number> {
    const { predicate, isComplete } = await this.narrowed(model, given);
    if (isComplete) return super.count(model, values, predicate);
    const { driver } = this;
    return (await new HiddenRows(driver).sort(driver.tableOf(model), asPredicate({ values, predicate }))).visible
      .length;
  }

  override async list(query: ListQuery): Promise<Page> {
    if (!this.isExtended) return super.list(query);
    const { driver } = this;
    const { predicate, isComplete } = await this.narrowed(query.model, query.predicate);
    const order = await new HiddenRows(driver).order(driver.tableOf(query.model), query.order);
    const visible = { ...query, predicate, order, join: undefined };
    return isComplete ? super.list(visible) : this.scan(visible);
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
        positions: true,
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
    return predicate && this.isExtended ? new HiddenRows(driver).within(driver.tableOf(model), predicate) : predicate;
  }

  private get isExtended(): boolean {
    return hasExtensions(this.driver.client);
  }

  private targetOf({ model, relation }: RelatedQuery): Model {
    return relationNamed(this.driver.tableOf(model), relation).target.model;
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
