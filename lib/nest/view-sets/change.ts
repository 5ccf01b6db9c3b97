import type { ActionInfo } from './options';
import { Resource } from './resource';

/** What an override's `@Body()` gets: the very data that its action saves. */
export async function validatedBodyOf(route: ActionInfo): Promise<object> {
  return (await Resource.change(route)).data;
}
