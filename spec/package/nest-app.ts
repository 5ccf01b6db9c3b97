// Compiled strictly and run inside a project that has installed the packed library.
import assert from 'node:assert/strict';
import { Body, Controller, Get, Inject, Injectable, Module, Post, Query, Scope, VersioningType } from '@nestjs/common';
import { NestFactory, REQUEST } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { BooleanField, CharField, HyperlinkedIdentityField, ListField, ValidateWith, Validator } from 'fieldwise';
import { de } from 'fieldwise/locales';
import { FieldwiseModule, ModelViewSet, SerializeWith } from 'fieldwise/nest';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity('users')
class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 30, unique: true }) username!: string;
}

@Injectable({ scope: Scope.REQUEST })
class IsInvited {
  constructor(@Inject(REQUEST) private readonly request: { headers: Record<string, string> }) {}
  validate(code: string) {
    return code === this.request.headers.invitation;
  }
}

class UserDto extends ModelSerializer(User, { fields: ['id', 'username'] }) {
  @HyperlinkedIdentityField({ viewName: 'user-detail' }) url!: string;
}

class Signup extends UserDto {
  @CharField({ writeOnly: true }) @ValidateWith(IsInvited) code!: string;
}

class Filter {
  @BooleanField() archived!: boolean;
  @ListField(CharField()) tag!: string[];
}

@Controller('users')
class Users extends ModelViewSet({ dto: UserDto }) {
  constructor(private readonly validator: Validator) {
    super();
  }
  @Post('signup') @SerializeWith(UserDto) signUp(@Body() data: Signup) {
    return this.validator.save<User>(data);
  }
  @Get('filter') filter(@Query() filter: Filter) {
    return filter;
  }
}

async function serveOn(adapter: ExpressAdapter | FastifyAdapter) {
  const dataSource = await new DataSource({ type: 'sqljs', entities: [User], synchronize: true }).initialize();
  @Module({
    imports: [FieldwiseModule.forRoot({ store: typeormStore(dataSource), locales: { de }, strict: true })],
    controllers: [Users],
    providers: [IsInvited],
  })
  class AppModule {}

  const app = await NestFactory.create(AppModule, adapter, { logger: ['error'] });
  app.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '2' });
  const document = SwaggerModule.createDocument(app, new DocumentBuilder().build());
  await app.listen(0, '127.0.0.1');
  const users = `${await app.getUrl()}/api/v2/users`;
  const call = async (url: string, body?: object) => {
    const headers = { 'content-type': 'application/json', 'accept-language': 'de', invitation: 'yes' };
    const response = await fetch(url, { method: body ? 'POST' : 'GET', body: JSON.stringify(body), headers });
    return [response.status, await response.json()];
  };

  const ann = { id: 1, username: 'ann', url: `${users}/1` };
  assert.deepEqual(await call(`${users}/signup`, { username: 'ann', code: 'yes' }), [201, ann]);
  assert.deepEqual(await call(`${users}/signup`, { username: 'ann', code: 'no' }), [
    400,
    { username: [de.unique], code: [de.invalid] },
  ]);
  assert.deepEqual(await call(ann.url), [200, ann]);
  assert.deepEqual(await call(users), [200, { count: 1, next: null, previous: null, results: [ann] }]);
  assert.deepEqual(await call(`${users}/filter?archived=false&tag=a`), [200, { archived: false, tag: ['a'] }]);

  const { components, paths } = JSON.parse(JSON.stringify(document));
  assert.deepEqual(components.schemas.Signup.properties.username, { type: 'string', minLength: 1, maxLength: 30 });
  assert.deepEqual(paths['/api/v2/users/{id}'].patch.requestBody.content, {
    'application/json': { schema: { $ref: '#/components/schemas/UserDtoPartial' } },
  });
  assert.equal(components.schemas.UserDtoPartial.required, undefined);
  await app.close();
  console.log('served');
}

void serveOn(new ExpressAdapter()).then(() => serveOn(new FastifyAdapter()));
