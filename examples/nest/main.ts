// A small API on SQLite, with Swagger UI. PORT chooses the port.
import { Module, VersioningType } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import * as locales from 'fieldwise/locales';
import { FieldwiseModule } from 'fieldwise/nest';
import { typeormStore } from 'fieldwise/typeorm';
import { DataSource } from 'typeorm';
import { Groups, Reports, Roles, Users } from './controllers';
import { Group, Role, User } from './entities';

async function openDatabase(): Promise<DataSource> {
  const dataSource = await new DataSource({
    type: 'sqljs',
    entities: [User, Group, Role],
    synchronize: true,
  }).initialize();
  const group = await dataSource.manager.save(Group, { slug: 'staff' });
  const role = await dataSource.manager.save(Role, { name: 'editor' });
  await dataSource.manager.save(User, { username: 'ann', email: 'ann@example.org', group, roles: [role] });
  return dataSource;
}

@Module({
  imports: [
    FieldwiseModule.forRootAsync({
      useFactory: async () => ({ store: typeormStore(await openDatabase()), locales, strict: true }),
    }),
  ],
  controllers: [Users, Groups, Roles, Reports],
})
class AppModule {}

async function main(): Promise<void> {
  const app = await NestFactory.create(AppModule, { logger: ['warn', 'error'] });
  app.enableVersioning({ type: VersioningType.URI, defaultVersion: '1' });
  const about = new DocumentBuilder().setTitle('fieldwise example').setVersion('1').build();
  SwaggerModule.setup('docs', app, SwaggerModule.createDocument(app, about));
  await app.listen(process.env.PORT ?? 3000, '127.0.0.1');
  console.log(`Swagger UI: ${await app.getUrl()}/docs`);
}

void main();
