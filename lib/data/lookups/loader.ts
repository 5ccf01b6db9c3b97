import type { Predicate } from '../../core/contracts/condition';
import type { KeyQuery, Match, Model, Values } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { needStore } from '../../core/plan/environment';
import { getOrCreate, isThenable } from '../../core/support/objects';
import { after, Pending } from '../../core/support/signal';
import { identityOf } from '../../core/support/values';
import type { Frame, Key } from '../../core/engine/frame';
import type { Run } from '../../core/engine/run';
import { comparePositions, type Batch } from '../../core/engine/scheduler';

interface Request<Question> {
  id: string;
  question: Question;
  frame: Frame;
  key: Key;
  pending: Pending;
}

/** Answers the questions of all waiting rows in one go, and each distinct question once. */
export class Loader<Question> implements Batch {
  stage: readonly number[] = [];
  private requests: Request<Question>[] = [];
  private readonly answers = new Map<string, unknown>();

  constructor(
    private readonly run: Run,
    private readonly label: string,
    /** Returns one answer per question, or a promise of them. `first` is the earliest row that asks. */
    private readonly load: (questions: Question[], first: { frame: Frame; key: Key }) => unknown,
  ) {}

  get size(): number {
    return this.requests.length;
  }

  ask(id: string, question: Question, frame: Frame, key: Key): unknown {
    if (this.answers.has(id)) return this.answers.get(id);
    const pending = new Pending();
    if (this.requests.length === 0) this.stage = frame.positionOf(key, false);
    this.requests.push({ id, question, frame, key, pending });
    this.run.schedule().noteRequest(this);
    return pending;
  }

  send(): void {
    // Rows go on in the order of the input, however their promises were timed.
    const requests = this.requests
      .map((request) => ({ request, position: request.frame.positionOf(request.key) }))
      .sort((left, right) => comparePositions(left.position, right.position))
      .map(({ request }) => request);
    this.requests = [];
    const questions = new Map(requests.map(({ id, question }) => [id, question]));

    const deliver = (answers: unknown): void => {
      if (!Array.isArray(answers) || answers.length !== questions.size) {
        throw new DefinitionError(
          `${this.label} must give one answer for each of the ${questions.size} that it was asked.`,
        );
      }
      [...questions.keys()].forEach((id, index) => this.answers.set(id, answers[index]));
      for (const { id, pending } of requests) this.run.schedule().soon(() => pending.settle(this.answers.get(id)));
    };
    const loaded = this.load([...questions.values()], requests[0]);
    if (isThenable(loaded)) this.run.await(loaded, this.label).listener = deliver;
    else deliver(loaded);
  }
}

const loaders = (): Map<unknown, Map<string, unknown>> => new Map();

/** The run's one loader for questions that can share a query. */
export function loaderFor<Question>(
  run: Run,
  subject: unknown,
  group: string,
  create: () => Loader<Question>,
): Loader<Question> {
  const groups = getOrCreate(run.use(loaders), subject, () => new Map<string, unknown>());
  return getOrCreate(groups, group, create) as Loader<Question>;
}

const predicateIdentities = new WeakMap<Predicate, string>();

/** One predicate usually serves every row, and may hold a long list. */
export function identityOfPredicate(predicate: Predicate): string {
  return getOrCreate(predicateIdentities, predicate, () => identityOf(predicate));
}

/** Looks one key up in the store, and goes on with its match. */
export function findInStore(
  label: string,
  query: Omit<KeyQuery, 'keys'>,
  values: Values,
  frame: Frame,
  key: Key,
  next: (match: Match) => unknown,
): unknown {
  const { run } = frame;
  const store = needStore(run.store, label);
  const layout = Object.entries(values).map(([property, value]) => (value === null ? `${property} null` : property));
  const loader = loaderFor<Values>(
    run,
    query.model,
    JSON.stringify([query.purpose, query.ignoreCase, layout]) +
      (query.predicate ? identityOfPredicate(query.predicate) : ''),
    () => new Loader(run, `${label}: the store's look-up`, (keys) => store.find({ ...query, keys })),
  );
  return after(loader.ask(identityOf(Object.values(values)), values, frame, key), next);
}

/** Fetches an attribute that a stored object came without. */
export function loadFromStore(label: string, model: Model, property: string, frame: Frame, key: Key): unknown {
  const { run, instance } = frame;
  const store = needStore(run.store, label, 'load');
  const loader = loaderFor<object>(
    run,
    model,
    `load ${property}`,
    () => new Loader(run, `${label}: loading the stored value`, (objects) => store.load(model, objects, property)),
  );
  return loader.ask(identityOf(instance), instance!, frame, key);
}
