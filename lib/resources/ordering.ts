import type { ListQuery } from '../core/contracts/store';
import type { DtoDescription } from '../core/output/describe';
import type { ActionInfo } from './options';

type Named = { name: string; source: string };

/** A property of the DTO, or else one of the model. */
function named(property: string, fields: DtoDescription['fields']): Named {
  return fields.find((field) => field.property === property) ?? { name: property, source: property };
}

/** What `?ordering=` may name. */
export function orderingFieldsOf({ options }: ActionInfo, fields: DtoDescription['fields']): Named[] {
  return (options.orderingFields ?? []).map((property) => named(property, fields));
}

export function defaultOrderOf({ options }: ActionInfo, fields: DtoDescription['fields']): ListQuery['order'] {
  return termsOf(options.ordering ?? [], (property) => named(property, fields).source);
}

/** The order for a value of `?ordering=`. As in DRF, a name that is not listed is ignored. */
export function orderFor(
  asked: string | null,
  route: ActionInfo,
  fields: DtoDescription['fields'],
  primaryKey: string[],
): ListQuery['order'] {
  const listed = orderingFieldsOf(route, fields);
  const chosen = termsOf(asked?.split(',') ?? [], (name) => listed.find((field) => field.name === name)?.source);
  const terms = [
    ...(chosen.length > 0 ? chosen : defaultOrderOf(route, fields)),
    ...termsOf(primaryKey, (property) => property),
  ];
  return terms.filter((term, index) => terms.findIndex(({ property }) => property === term.property) === index);
}

function termsOf(names: readonly string[], find: (name: string) => string | undefined): ListQuery['order'] {
  return names.flatMap((signed) => {
    const property = find(signed.trim().replace(/^-/, ''));
    return property === undefined ? [] : { property, descending: signed.trim().startsWith('-') };
  });
}
