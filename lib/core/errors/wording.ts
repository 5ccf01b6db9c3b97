import { getOwn } from '../support/objects';
import { english, type Message, type Messages } from './english';
import type { Problem } from './problem';
import { countIn, fill } from './template';

/** Puts problems into words, in one language. */
export class Wording {
  constructor(
    private readonly overrides: Messages | undefined,
    private readonly tag = 'en',
    /** The locale's own texts, then those of the locales that it falls back to. */
    private readonly catalogs: readonly Messages[] = [],
  ) {}

  messageFor(problem: Problem, fieldMessages: Messages | undefined): string {
    if (fieldMessages !== undefined) return this.compose(problem, fieldMessages);
    if (problem.lastWording !== this) {
      problem.lastMessage = this.compose(problem, undefined);
      problem.lastWording = this;
    }
    return problem.lastMessage;
  }

  private compose(problem: Problem, fieldMessages: Messages | undefined): string {
    const { code, text, fallback } = problem;
    const isBuiltInCode = Object.hasOwn(english, code);
    // A rule's own sentence says more than any general text for a shared code such as `invalid`.
    if (text !== undefined && isBuiltInCode) return this.render(text, problem, this.tag);
    // The hint is taken from the same catalog as the message, or an earlier one, so no built-in hint follows a custom text.
    let hint: Message | undefined;
    for (const messages of [fieldMessages, this.overrides, ...this.catalogs]) {
      hint ??= problem.hint && messages?.[problem.hint];
      const message = messages && (getOwn(messages, problem.messageKey) ?? getOwn(messages, code));
      if (message !== undefined) return this.renderBoth(message, hint, problem, this.tag);
    }
    const message = text ?? fallback ?? getOwn<Message>(english, problem.messageKey);
    if (message === undefined) return this.generalMessage(problem);
    return this.renderBoth(message, hint ?? (problem.hint && english[problem.hint]), problem, 'en');
  }

  private renderBoth(message: Message, hint: Message | undefined, problem: Problem, tag: string): string {
    const text = this.render(message, problem, tag);
    return hint ? `${text} ${this.render(hint, problem, tag)}` : text;
  }

  private generalMessage(problem: Problem): string {
    const translated = this.catalogs.find((catalog) => catalog.invalid !== undefined)?.invalid;
    return this.render(translated ?? english.invalid, problem, this.tag);
  }

  private render(message: Message, { params }: Problem, tag: string): string {
    if (typeof message === 'string') return fill(message, params);
    const count = countIn(message.other, params);
    const form = count === undefined ? undefined : message[new Intl.PluralRules(tag).select(count)];
    return fill(form ?? message.other, params);
  }
}
