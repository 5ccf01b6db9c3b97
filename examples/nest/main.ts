// A task tracker for two tenants on SQLite, with Swagger UI. PORT chooses the port.
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import * as locales from 'fieldwise/locales';
import { FieldwiseModule } from 'fieldwise/nest';
import { typeormStore } from 'fieldwise/typeorm';
import { DataSource } from 'typeorm';
import { Comments, Labels, Projects, Reports, Tasks } from './controllers';
import { Comment, Label, Project, Task } from './entities';
import { callerOf, scopes, TENANTS } from './tenants';

const TOUR = `Press **Authorize** and enter ${TENANTS.join(' or ')}. Each sees its own rows only. Then try:

- \`GET /tasks?status__in=open,held&labels__name=urgent\`, and \`GET /tasks?search=launch&fields=id,title\`
- \`POST /projects\` with \`{ "name": "Shop", "tasks": [{ "title": "Take payments", "labels": [1] }] }\`
- \`PATCH /tasks\` with \`[{ "id": 1, "status": "done" }, { "id": 2, "status": "done" }]\``;

async function openDatabase(): Promise<DataSource> {
  const entities = [Project, Task, Label, Comment];
  const dataSource = await new DataSource({ type: 'sqljs', entities, synchronize: true }).initialize();
  const { manager } = dataSource;
  for (const tenant of TENANTS) {
    const urgent = await manager.save(Label, { tenant, name: 'urgent' });
    const project = await manager.save(Project, { tenant, name: `Website of ${tenant}` });
    await manager.save(Task, [
      { project, title: 'Plan the launch', dueOn: '2030-03-01', labels: [urgent] },
      { project, title: 'Write the launch post', status: 'held' },
      { project, title: 'Choose a domain', status: 'done' },
    ]);
  }
  return dataSource;
}

@Module({
  imports: [
    FieldwiseModule.forRootAsync({
      useFactory: async () => ({
        store: typeormStore(await openDatabase()),
        context: callerOf,
        scopes,
        naming: 'snake_case',
        locales,
        strict: true,
      }),
    }),
  ],
  controllers: [Projects, Tasks, Comments, Labels, Reports],
})
class AppModule {}

async function main(): Promise<void> {
  const app = await NestFactory.create(AppModule, { logger: ['warn', 'error'] });
  const about = new DocumentBuilder()
    .setTitle('fieldwise example')
    .setDescription(TOUR)
    .addApiKey({ type: 'apiKey', in: 'header', name: 'X-Tenant' }, 'tenant')
    .addSecurityRequirements('tenant')
    .build();
  SwaggerModule.setup('docs', app, SwaggerModule.createDocument(app, about));
  await app.listen(process.env.PORT ?? 3000, '127.0.0.1');
  console.log(`Swagger UI: ${await app.getUrl()}/docs`);
}

void main();
