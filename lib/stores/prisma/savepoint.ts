import type { Client } from './client';

let savepoints = 0;

/** Nests a transaction on a client that cannot do so itself, as before Prisma 7.5. */
export async function inSavepoint<Result>(client: Client, work: (client: Client) => Promise<Result>): Promise<Result> {
  const name = `fieldwise_${++savepoints}`;
  await client.$executeRawUnsafe(`SAVEPOINT ${name}`);
  try {
    const result = await work(client);
    await client.$executeRawUnsafe(`RELEASE SAVEPOINT ${name}`);
    return result;
  } catch (error) {
    // The whole transaction may be gone, and the first error tells why.
    await client.$executeRawUnsafe(`ROLLBACK TO SAVEPOINT ${name}`).catch(() => undefined);
    throw error;
  }
}
