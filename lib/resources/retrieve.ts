import { Answer } from './answer';
import type { Resource } from './resource';

/** The answer for the row that the path names. Its to-one relations come with it, and `authorize` shares what is loaded. */
export async function retrieve(resource: Resource): Promise<unknown> {
  const answer = await Answer.for(resource);
  const { row, joined } = await resource.fetchWith(await answer.joins());
  answer.output.noteJoined(row, joined);
  if (resource.hooks.authorize && answer.isWhole) {
    await answer.output.loadInto(row);
    await resource.authorizeLoaded(resource.info(row));
  } else {
    await resource.authorize(resource.info(row));
  }
  return answer.write(row);
}
