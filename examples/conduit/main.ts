// The RealWorld ("Conduit") API on SQLite in memory. PORT chooses the port.
import { Module, type INestApplication } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FieldwiseModule } from 'fieldwise/nest';
import { typeormStore } from 'fieldwise/typeorm';
import { callerOf } from './auth';
import { Articles, Comments, Profiles, Tags, Users } from './controllers';
import { database } from './entities';

const fieldwise = FieldwiseModule.forRoot({
  store: typeormStore(database),
  context: (request) => ({ me: callerOf(request) }),
  status: 422,
  format: ({ errors }) => ({ errors }),
  strict: true,
});

@Module({ imports: [fieldwise], controllers: [Users, Profiles, Articles, Comments, Tags] })
class Conduit {}

export async function start(port: number | string): Promise<INestApplication> {
  await database.initialize();
  const app = await NestFactory.create(Conduit, { logger: ['warn', 'error'], cors: true });
  await app.setGlobalPrefix('api').listen(port, '127.0.0.1');
  return app;
}

if (require.main === module)
  void start(process.env.PORT ?? 3000).then(async (app) => console.log(`Conduit: ${await app.getUrl()}/api`));
