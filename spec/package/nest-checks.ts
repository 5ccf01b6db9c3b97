// Runs, inside a project that has installed the packed library, the checks that Jest runs on the sources.
import { checks as guest } from './nest-guest';
import { checks as plugIn } from './nest-plug-in';
import { closeAll } from './nest-support';

async function main() {
  for (const [title, check] of Object.entries({ ...guest, ...plugIn })) {
    await check().catch((cause) => Promise.reject(new Error(title, { cause })));
    await closeAll();
  }
  console.log('checked');
}

void main();
