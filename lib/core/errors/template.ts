import { snakeCase } from '../support/names';
import { getOwn } from '../support/objects';

export type Params = Readonly<Record<string, unknown>>;

const PLACEHOLDER = /\{(\w{1,64})\}/g;
const LONGEST_QUOTE = 100;

/** Fills `{name}` from `params`. `{maxLength}` also finds `max_length`, and an unknown name stays as it is. */
export function fill(template: string, params: Params): string {
  return template.replace(PLACEHOLDER, (whole, name: string) => {
    const value = paramNamed(name, params);
    return value === undefined ? whole : shorten(Array.isArray(value) ? value.join(', ') : `${value as string}`);
  });
}

/** The first number that a template mentions, which decides its plural form. */
export function countIn(template: string, params: Params): number | undefined {
  const values = [...template.matchAll(PLACEHOLDER)].map(([, name]) => paramNamed(name, params));
  return values.find((value) => typeof value === 'number');
}

export function shorten(text: string): string {
  return text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE - 1).toWellFormed()}…` : text;
}

function paramNamed(name: string, params: Params): unknown {
  return getOwn(params, name) ?? getOwn(params, snakeCase(name));
}
