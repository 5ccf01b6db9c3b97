import { Signal } from '../support/signal';
import type { HintKey, Message, MessageKey, OptionalMessageKey } from './english';
import type { Params } from './template';

const NO_PARAMS: Params = Object.freeze({});

/** What is wrong with a value, before it has a place or a wording. Most are made once per field and reused. */
export class Problem {
  /** The last wording of this problem, since most programs use one. */
  lastWording: unknown = undefined;
  lastMessage = '';
  /** Whether a custom message may quote the refused value, as `{input}`. */
  readonly quotesInput: boolean;

  constructor(
    readonly code: string,
    readonly messageKey: string,
    readonly params: Params = NO_PARAMS,
    /** The words of a user's rule, which no built-in text replaces. */
    readonly text?: string,
    /** The words of a custom field, which settings and locales may replace. */
    readonly fallback?: Message,
    /** Names the cause, after the message. */
    readonly hint?: HintKey,
  ) {
    this.quotesInput = code === 'invalid_choice' || code === 'does_not_exist';
  }

  withText(text: string | undefined): Problem {
    return text === undefined ? this : new Problem(this.code, this.messageKey, this.params, text);
  }

  withParams(params: Params): Problem {
    return new Problem(this.code, this.messageKey, { ...this.params, ...params }, this.text, this.fallback, this.hint);
  }

  withHint(hint: HintKey): Problem {
    return new Problem(this.code, this.messageKey, this.params, this.text, this.fallback, hint);
  }
}

/** A built-in problem. Its code is the part of `key` before the dot. */
export function problem(key: MessageKey | OptionalMessageKey, params?: Params): Problem {
  return new Problem(key.split('.')[0], key, params && Object.freeze(params));
}

/** What a field's `parse` returns for a value that it refuses. */
export class Failure extends Signal {
  constructor(
    readonly problems: readonly Problem[],
    /** The converted value if it is merely out of bounds, so that rules can still see it. */
    readonly value?: unknown,
  ) {
    super();
  }

  withHint(hint: HintKey): Failure {
    return new Failure(
      this.problems.map((one) => one.withHint(hint)),
      this.value,
    );
  }
}

/** The failure of a malformed value. */
export function failure(key: MessageKey | OptionalMessageKey, params?: Params): Failure {
  return new Failure([problem(key, params)]);
}
