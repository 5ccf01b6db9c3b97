import type { Context } from '../contracts/info';
import type { CallOptions, Limits, Settings, StoreOption } from '../contracts/settings';
import type { Store } from '../contracts/store';
import { DefinitionError } from '../errors/definition-error';
import { NON_FIELD_ERRORS } from '../errors/issue';
import { Languages } from '../errors/languages';
import { badTimeZone } from '../fields/formats/time-zone';
import { badChoice, badFlags, badPolicy, firstMistake, misspeltCode, unknownOption } from '../metadata/mistakes';
import { isRecord, isThenable } from '../support/objects';
import { kindOf } from '../support/values';
import { badPlugins, type ClassPlugin } from './plugin';
import { Shapes } from './shapes';

/** A Validator's settings with their defaults, and its caches. It holds nothing of any one call. */
export interface Environment extends Pick<Settings, 'resolve' | 'locale' | 'urls'> {
  /** The store of the settings, unless a function chooses it. Start-up checks use this; a call uses `storeFor`. */
  readonly store: Store | undefined;
  readonly storeOption: StoreOption | undefined;
  readonly shapes: Shapes;
  readonly scopes: NonNullable<Settings['scopes']>;
  readonly languages: Languages;
  readonly rejectsUnknown: boolean;
  readonly timeZone: string;
  /** The key of errors on an object as a whole. */
  readonly wholeKey: string;
  readonly limits: Limits;
  readonly compile: boolean;
}

export const SETTINGS = [
  ...['store', 'resolve', 'unknown', 'naming', 'timeZone', 'locale', 'locales', 'messages', 'nonFieldErrorsKey'],
  ...['limits', 'compile', 'urls', 'scopes', 'plugins', 'fieldDefaults'],
];

export const NO_CONTEXT = Object.freeze({});
export const NO_OPTIONS: CallOptions = Object.freeze({});

export function createEnvironment(settings: Settings): Environment {
  const { maxDepth = 100, maxItems = 1_000_000, maxErrors = 1000 } = settings.limits ?? {};
  const limits = { maxDepth, maxItems, maxErrors };
  const mistake = firstMistake(
    unknownOption('Validator', settings, SETTINGS),
    unknownOption('limits', settings.limits ?? {}, Object.keys(limits)),
    !Object.values(limits).every((limit) => limit >= 1) && 'Each of the limits must be a number, 1 or more.',
    badPolicy(settings),
    badFlags(settings, ['compile']),
    badFieldDefaults(settings),
    misspeltCode('messages', settings.messages),
    badScopes(settings),
    badPlugins(settings.plugins),
    badTimeZone(settings.timeZone),
  );
  if (mistake) throw new DefinitionError(mistake);

  return {
    shapes: new Shapes(
      { naming: settings.naming ?? 'as-declared', fieldDefaults: { ...settings.fieldDefaults } },
      (settings.plugins ?? []) as ClassPlugin[],
    ),
    languages: new Languages(settings.locales, settings.messages),
    store: typeof settings.store === 'function' ? undefined : settings.store,
    storeOption: settings.store,
    scopes: settings.scopes ?? [],
    resolve: settings.resolve,
    locale: settings.locale,
    urls: settings.urls,
    rejectsUnknown: settings.unknown === 'reject',
    timeZone: settings.timeZone ?? 'UTC',
    wholeKey: settings.nonFieldErrorsKey ?? NON_FIELD_ERRORS,
    limits,
    compile: settings.compile ?? true,
  };
}

function badFieldDefaults({ fieldDefaults = {} }: Settings): string | undefined {
  const flags = ['trimWhitespace', 'allowBlank', 'convert'];
  return (
    unknownOption('fieldDefaults', fieldDefaults, [...flags, 'normalize']) ??
    badFlags(fieldDefaults, flags) ??
    badChoice('normalize', fieldDefaults.normalize, ['NFC', 'NFKC'])
  );
}

function badScopes({ scopes = [] }: Settings): string | false {
  const isPair = (pair: unknown): boolean =>
    Array.isArray(pair) && pair.length === 2 && Boolean(pair[0]) && typeof pair[1] === 'function';
  return (
    !(Array.isArray(scopes) && scopes.every(isPair)) &&
    'scopes must be a list of pairs, as in [[Project, (info) => condition]]. If it is, check for a circular import.'
  );
}

/** The store of a call: its own, or else that of the settings. It asks a function every time, so keep the result. */
export function storeFor(
  { storeOption }: Environment,
  call: { readonly store?: StoreOption; readonly context?: unknown; readonly action?: string },
): Store | undefined {
  const option = call.store ?? storeOption;
  if (typeof option !== 'function') return option;
  const store: unknown = option({ context: (call.context ?? NO_CONTEXT) as Context, action: call.action });
  if (isThenable(store)) {
    // Its rejection would otherwise end the process, and hide this error.
    Promise.resolve(store).catch(() => undefined);
    throw new DefinitionError('The store function is async. Await the connection while you make the context instead.');
  }
  if (isRecord(store) && typeof store.describe === 'function') return store as unknown as Store;
  throw new DefinitionError(
    `The store function gave ${kindOf(store)}, which is no store. Check the call's context, and return a store such as typeormStore(dataSource).`,
  );
}

/** The store, which must have the methods that `user` needs. */
export function needStore<Method extends keyof Store = 'find'>(
  store: Store | undefined,
  user: string,
  ...methods: Method[]
): Store & Required<Pick<Store, Method>> {
  if (!store) throw new DefinitionError(`${user} needs a store. Pass one in the settings, as in configure({ store }).`);
  const missing = methods.find((method) => typeof store[method] !== 'function');
  if (missing) throw new DefinitionError(`${user} needs a store with the method ${missing}. Add it to yours.`);
  return store as Store & Required<Pick<Store, Method>>;
}

export function needUrls({ urls }: Environment, user: string): NonNullable<Settings['urls']> {
  if (!urls) throw new DefinitionError(`${user} is a link. Pass a resolver in the urls setting.`);
  return urls;
}
