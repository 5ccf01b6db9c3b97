// A query extension can send a call elsewhere: into a batch of its own, or to the outer client. That call would be
// committed whatever becomes of the save, and would wait for a second connection, or for a row that the save has locked.
import { DefinitionError } from '../../core/errors/definition-error';
import { getOrCreate, type Row } from '../../core/support/objects';
import { delegateOf, type Client, type Operation, type QueryHook } from './client';
import { hooksOf, isReplaced } from './extensions';

/** What a call of the client gives before it is awaited. */
interface Unsent<Result> extends Promise<Result> {
  requestTransaction(transaction: Row): Promise<Result>;
}

/** How long an extension may hold a call back. Prisma's own transactions expire after as long. */
const PATIENCE_IN_MILLISECONDS = 5000;

/** By a client's extensions: a client that has them too, and `lastHook` after them. */
const guardedClients = new WeakMap<object, Client>();
/** By a client's extensions: the calls, such as `Album.delete`, that they were seen to answer from elsewhere. */
const strayCalls = new WeakMap<object, Set<string>>();
let probes = 0;

function refusal(call: string): DefinitionError {
  return new DefinitionError(
    `An extension of the Prisma client runs ${call} outside the transaction of the save, which then could not be undone. ` +
      'Let it return query(args) where __internalParams.transaction is set, or give prismaStore a client without it. ' +
      'For row-level security, make the setting in a transaction of your own, and use prismaStore(tx, models).',
  );
}

const lastHook: QueryHook = ({ model, operation, args, query, __internalParams: { transaction } }) => {
  if (transaction?.kind !== 'itx') throw refusal([model, operation].filter(Boolean).join('.'));
  return transaction.answer ? Promise.resolve((transaction.answer as () => unknown)()) : query(args);
};

/** Sends the calls of one transaction of the store's, and refuses those that an extension takes out of it. */
export class TransactionGuard {
  private readonly probed = new Map<string, Promise<void>>();

  /** `isOwn` is false for a savepoint in the application's transaction, which an extension may reach by a way of its own. */
  constructor(
    private readonly client: Client,
    readonly isOwn: boolean,
  ) {}

  /** `model` is `undefined` for SQL. */
  async send<Result>(
    model: string | undefined,
    operation: Operation,
    call: (client: Client) => Promise<Result>,
  ): Promise<Result> {
    const { client } = this;
    const hooks = hooksOf(client, model, operation);
    // A method that an extension has replaced needs the transaction's client as its `this`.
    if (hooks.length === 0 || (model && isReplaced(client, model, operation))) return call(client);
    // A cache may answer a read.
    if (!this.isOwn || operation === 'findMany') return this.guarded(call, {});
    if (model && hooksOf(client, model, 'findMany').some((hook) => hooks.includes(hook)))
      await getOrCreate(this.probed, model, () => this.probe(model, `${model}.${operation}`));
    return this.watched(model ? `${model}.${operation}` : operation, call);
  }

  private guarded<Result>(
    call: (client: Client) => Promise<Result>,
    additions: PropertyDescriptorMap,
  ): Promise<Result> {
    const { client } = this;
    const guarded = getOrCreate(guardedClients, client._extensions, () =>
      client._originalClient.$extends.call(client, { name: 'fieldwise', query: { $allOperations: lastHook } }),
    );
    return client._createPrismaPromise((transaction) => {
      const own = Object.defineProperties({ ...transaction, original: transaction }, additions);
      return (call(guarded) as Unsent<Result>).requestTransaction(own);
    });
  }

  /** An extension of all operations shows on a read of no rows whether it passes calls on, before anything is written. */
  private async probe(model: string, name: string): Promise<void> {
    let hasArrived = false;
    const arrive = (): never[] => {
      hasArrived = true;
      return [];
    };
    // No cache has an answer for a new `skip`.
    const args = { where: {}, take: 0, skip: ++probes % 2 ** 30 };
    const payload = this.watchedPayload(arrive);
    const isAnswered = await this.guarded((client) => delegateOf(client, model).findMany(args), {
      answer: { value: arrive },
      payload,
    }).then(
      () => true,
      // The extension may allow writes only. If it truly fails, it does so again on the write.
      () => false,
    );
    if (isAnswered && !hasArrived) throw refusal(name);
  }

  /** Nothing shows beforehand that an extension of this one operation calls the outer client, so it is remembered. */
  private watched<Result>(name: string, call: (client: Client) => Promise<Result>): Promise<Result> {
    const strays = getOrCreate(strayCalls, this.client._extensions, () => new Set<string>());
    if (strays.has(name)) throw refusal(name);
    return new Promise((resolve, reject) => {
      let hasArrived = false;
      const timer = setTimeout(() => hasArrived || reject(refusal(name)), PATIENCE_IN_MILLISECONDS);
      this.guarded(call, { payload: this.watchedPayload(() => (hasArrived = true)) })
        .then((result) => {
          if (hasArrived) return result;
          strays.add(name);
          throw refusal(name);
        })
        .finally(() => clearTimeout(timer))
        .then(resolve, reject);
    });
  }

  /** The client reads a transaction's `payload` when it sends a statement in that transaction. */
  private watchedPayload(onRead: () => unknown): PropertyDescriptor {
    return {
      get(this: { original: Row }): unknown {
        onRead();
        return this.original.payload;
      },
    };
  }
}
