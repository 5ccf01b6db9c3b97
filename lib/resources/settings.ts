import { DefinitionError } from '../core/errors/definition-error';
import { firstMistake, unknownOption } from '../core/metadata/mistakes';
import { suggest } from '../core/support/names';
import { isRecord, type Class } from '../core/support/objects';
import { LOOKUPS } from './lookups';
import { ACTIONS, BULK_ACTIONS, type ModelViewSetOptions, type ViewSetAction, type ViewSetSettings } from './options';
import { byPageNumber } from './pagination';

const MOST_ROWS = 1000;

type Check = (value: never, name: string) => string | false | undefined;

const needs =
  (what: string, test: (value: unknown) => boolean): Check =>
  (value, name) =>
    !test(value) && `${name} must be ${what}.`;
const isName = (value: unknown): boolean => typeof value === 'string' && value !== '';
const isFunction = (value: unknown): boolean => typeof value === 'function';
const aName = needs('a name', isName);
const names = needs('a list of names', (value) => Array.isArray(value) && value.every(isName));

function someOf(kind: string, known: readonly string[]): Check {
  return (value: string[], name) => {
    const unknown = Array.isArray(value) ? value.find((item) => !known.includes(item)) : undefined;
    return firstMistake(
      names(value as never, name),
      unknown !== undefined && `there is no ${kind} "${unknown}". ${suggest(String(unknown), known)}`,
    );
  };
}

/** The compiler does not check what is spread in, and an option that is skipped may be a scope. */
const CHECKS: Record<keyof ModelViewSetOptions, Check> = {
  dto: (dto: object) =>
    !isFunction(dto) &&
    (isRecord(dto) ? unknownOption('dto', dto, [...ACTIONS, 'default']) : 'dto must be a class, or one per action.'),
  actions: someOf('action', ACTIONS),
  lookupField: aName,
  scope: needs('a function of info', isFunction),
  pagination: needs(
    'false, or what a function such as cursorPagination() returns',
    (value) => value === false || (isRecord(value) && isFunction(value.paginate)),
  ),
  orderingFields: names,
  ordering: names,
  filterFields: (fields: unknown, name) =>
    isRecord(fields)
      ? firstMistake(
          ...Object.entries(fields).map(([path, lookups]) =>
            someOf('look-up', Object.keys(LOOKUPS))(lookups as never, `${name}.${path}`),
          ),
        )
      : names(fields as never, name),
  filter: (filter: unknown) =>
    isRecord(filter) && isFunction(filter.dto) && isFunction(filter.where)
      ? unknownOption('filter', filter, ['dto', 'where'])
      : 'filter must have a class as its dto, and a function as its where.',
  searchFields: names,
  sparseFields: needs('true or false', (value) => typeof value === 'boolean'),
  bulk: (bulk, name) => typeof bulk !== 'boolean' && someOf('bulk action', BULK_ACTIONS)(bulk, name),
  maxBulk: needs('a whole number, 1 or more', (value) => Number.isInteger(value) && (value as number) > 0),
  basename: aName,
};

export function settingsOf(given: ModelViewSetOptions): ViewSetSettings {
  const { actions = ACTIONS, pagination = byPageNumber(), bulk = false } = given;
  const unknown = unknownOption('ModelViewSet', given, Object.keys(CHECKS));
  if (unknown) throw new DefinitionError(unknown);
  const mistake =
    firstMistake(
      ...Object.entries(given).map(
        ([name, value]) => value !== undefined && CHECKS[name as keyof typeof CHECKS](value as never, name),
      ),
    ) ?? bulkMistake(given, actions);
  if (mistake) throw new DefinitionError(`ModelViewSet: ${mistake}`);

  // Programs that say `true` have always been able to send any number of rows.
  const { maxBulk = bulk === true ? Infinity : MOST_ROWS } = given;
  return { ...given, actions, pagination, maxBulk, bulk: bulk === true ? ['create'] : bulk || [] };
}

function bulkMistake({ bulk, maxBulk }: ModelViewSetOptions, actions: readonly ViewSetAction[]): string | undefined {
  const unserved = (typeof bulk === 'object' ? bulk : []).find(
    (action) => !actions.includes(action) && !(action === 'update' && actions.includes('partialUpdate')),
  );
  return firstMistake(
    unserved && `bulk names "${unserved}", which is not among its actions. Add it there.`,
    maxBulk !== undefined && bulk === undefined && 'maxBulk has nothing to limit. Add bulk.',
  );
}

/** The class that the options give an action. */
export function dtoOfAction({ dto, actions }: ViewSetSettings, action: ViewSetAction): Class {
  const chosen =
    typeof dto === 'object'
      ? (dto[action] ??
        (action === 'partialUpdate' ? dto.update : undefined) ??
        dto.default ??
        (action === 'destroy' || !actions.includes(action) ? Object.values(dto)[0] : undefined))
      : dto;
  if (!chosen)
    throw new DefinitionError(`ModelViewSet has no dto for ${action}. Give one class, or add a default to the map.`);
  return chosen;
}
