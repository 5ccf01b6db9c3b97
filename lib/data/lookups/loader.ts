import type { Frame, Key } from '../../core/engine/frame';
import type { Run } from '../../core/engine/run';
import { comparePositions, type Batch } from '../../core/engine/scheduler';
import { DefinitionError } from '../../core/errors/definition-error';
import { getOrCreate, isThenable } from '../../core/support/objects';
import { Pending } from '../../core/support/signal';
import { identityOf } from '../../core/support/values';

/** Where a value stands in the input. */
export interface Place {
  readonly frame: Frame;
  readonly key: Key;
}

/** One distinct question, and its answer once that has come. */
interface Entry<Question> {
  /** Dropped once it is sent, since the entry is kept for the whole call. */
  question: Question | undefined;
  state: 'queued' | 'sent' | 'answered';
  answer: unknown;
}

/** One row that waits for an answer. There may be very many, so it is a single object. */
class Request<Question> extends Pending implements Place {
  constructor(
    readonly entry: Entry<Question>,
    readonly frame: Frame,
    readonly key: Key,
    readonly next: (answer: never) => unknown,
  ) {
    super();
  }
}

/** Answers the questions of all waiting rows in one go, and each distinct question once. */
export class Loader<Question> implements Batch {
  stage: readonly number[] = [];
  private requests: Request<Question>[] = [];
  private readonly entries = new Map<string, Entry<Question>>();

  constructor(
    private readonly run: Run,
    private readonly label: string,
    /** Returns one answer per question, or a promise of them. `first` is the earliest row that asks. */
    private readonly load: (questions: Question[], first: Place) => unknown,
  ) {}

  get size(): number {
    return this.requests.length;
  }

  /** Goes on with the answer: now if it is known, and else later, in which case the result is a `Pending`. */
  ask<Answer>(id: string, question: Question, frame: Frame, key: Key, next: (answer: Answer) => unknown): unknown {
    let entry = this.entries.get(id);
    if (entry === undefined) this.entries.set(id, (entry = { question, state: 'queued', answer: undefined }));
    else if (entry.state === 'answered') return next(entry.answer as Answer);
    if (this.requests.length === 0) this.stage = frame.positionOf(key, false);
    const request = new Request(entry, frame, key, next);
    this.requests.push(request);
    this.run.schedule().noteRequest(this);
    return request;
  }

  send(): void {
    // Rows go on in the order of the input, however their promises were timed.
    const requests = this.requests.sort(comparePlaces);
    this.requests = [];
    const entries: Entry<Question>[] = [];
    const questions: Question[] = [];
    for (const { entry } of requests) {
      if (entry.state !== 'queued') continue;
      entry.state = 'sent';
      entries.push(entry);
      questions.push(entry.question!);
      entry.question = undefined;
    }
    if (entries.length === 0) return this.resume(requests);

    const deliver = (answers: unknown): void => {
      if (!Array.isArray(answers) || answers.length !== entries.length) {
        throw new DefinitionError(
          `${this.label} must give one answer for each of the ${entries.length} that it was asked.`,
        );
      }
      entries.forEach((entry, index) => {
        entry.answer = answers[index];
        entry.state = 'answered';
      });
      this.resume(requests);
    };
    const loaded = this.load(questions, requests[0]);
    if (isThenable(loaded)) this.run.await(loaded, this.label).listener = deliver;
    else deliver(loaded);
  }

  /** Each row is a job of its own, so that the scheduler can pause between two. */
  private resume(requests: Request<Question>[]): void {
    const scheduler = this.run.schedule();
    let position = 0;
    const resumeNext = (): void => {
      const request = requests[position++];
      request.settle(request.next(request.entry.answer as never));
    };
    for (let count = requests.length; count > 0; count--) scheduler.soon(resumeNext);
  }
}

/** Orders places as a walk that never waits would meet them. */
export function comparePlaces({ frame: left, key: leftKey }: Place, { frame: right, key: rightKey }: Place): number {
  const areRowsOfOneList =
    left.parent === right.parent && typeof left.key === 'number' && typeof right.key === 'number';
  if (areRowsOfOneList && left.key !== right.key) return left.key - right.key;
  return comparePositions(left.positionOf(leftKey), right.positionOf(rightKey));
}

/** As `identityOf` for the values of one key, but without its cost for a single text or number. */
export function identityOfKey(values: readonly unknown[]): string {
  const value = values[0];
  if (values.length === 1 && typeof value === 'number') return String(value);
  if (values.length === 1 && typeof value === 'bigint') return String(value);
  return values.length === 1 && typeof value === 'string' && !value.startsWith('[') ? value : identityOf(values);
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
