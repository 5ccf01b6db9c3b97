import { createHash } from 'node:crypto';
import { Controller, Get, Injectable, Param, UseGuards, VersioningType } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Validator as OpenApiValidator } from '@seriousme/openapi-schema-validator';
import fc from 'fast-check';
import { HyperlinkedIdentityField, HyperlinkedRelatedField, SerializerMethodField } from 'fieldwise';
import {
  cursorPagination,
  FieldwiseModule,
  limitOffsetPagination,
  ModelViewSet,
  pageNumberPagination,
} from 'fieldwise/nest';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import {
  Column,
  CreateDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  PrimaryGeneratedColumn,
  Unique,
} from 'typeorm';
import { DATABASES, openDatabase } from '../../support/databases';
import { propertyRuns, range } from '../../support/helpers';
import { PLATFORMS, serve } from '../../support/nest';

@Entity('groups')
class Group {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) slug!: string;
}
@Entity()
class Role {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}
@Entity('users')
@Unique(['tenant', 'name'])
class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column() tenant!: string;
  @Column({ length: 20 }) name!: string;
  @Column({ type: 'int', nullable: true }) score!: number | null;
  @Column({ default: '' }) editor!: string;
  @CreateDateColumn() createdAt!: Date;
  @ManyToOne(() => Group) group!: Group;
  @ManyToMany(() => Role) @JoinTable() roles!: Role[];
}

class UserDto extends ModelSerializer(User, {
  fields: ['id', 'tenant', 'name', 'score', 'editor', 'group', 'roles'],
  readOnlyFields: ['editor'],
  depth: 1,
}) {}
class GroupDto extends ModelSerializer(Group, { fields: ['slug'] }) {
  @HyperlinkedIdentityField({ viewName: 'group-detail', lookupField: 'slug' }) url;
  @SerializerMethodField() version;
  getVersion(_group, info) {
    return info.context.version;
  }
}
class LinkedUser extends ModelSerializer(User, { fields: ['name'] }) {
  @HyperlinkedRelatedField({ model: Group, viewName: 'group-detail', lookupField: 'slug' }) group;
}

const scope = (info) => ({ tenant: info.context.request.headers.tenant });
const listed = { dto: UserDto, scope, actions: ['list'], orderingFields: ['name', 'score', 'createdAt'] };

@Injectable()
class Audit {
  deleted = [];
}

@Controller('users')
class Users extends ModelViewSet({ dto: UserDto, scope, bulk: true, orderingFields: ['name'] }) {
  constructor(readonly audit: Audit) {
    super();
  }
  @Get('me') me() {
    return { me: true };
  }
  @Get(':id/name') async name() {
    return { name: (await this.getObject()).name };
  }
  @UseGuards({ canActivate: (context) => context.switchToHttp().getRequest().headers.admin === 'yes' })
  async destroy(@Param('id') id) {
    await super.destroy();
    this.audit.deleted.push(id);
  }
  extra(info) {
    return { editor: info.action };
  }
}
@Controller('pages')
class Pages extends ModelViewSet({
  ...listed,
  pagination: pageNumberPagination({ pageSize: 4, maxPageSize: 6, pageQueryParam: 'p' }),
}) {}
@Controller('offsets')
class Offsets extends ModelViewSet({ ...listed, pagination: limitOffsetPagination({ pageSize: 4, maxPageSize: 6 }) }) {}
@Controller('cursors')
class Cursors extends ModelViewSet({ ...listed, pagination: cursorPagination({ pageSize: 4, maxPageSize: 6 }) }) {}
@Controller('groups')
class Groups extends ModelViewSet({ dto: GroupDto, lookupField: 'slug', pagination: false }) {}
@Controller('linked')
class Linked extends ModelViewSet({
  dto: { default: LinkedUser, list: ModelSerializer(User, { fields: ['id'] }) },
  scope,
  basename: 'linked',
}) {}

describe.each(DATABASES.flatMap((type) => PLATFORMS.map((platform) => [type, platform])))(
  'view sets on %s and %s',
  (type, platform) => {
    let database, api, document, group, role;
    const start = (options = {}, setUp = undefined) =>
      serve(
        platform,
        {
          imports: [FieldwiseModule.forRoot({ store: typeormStore(database.dataSource), ...options })],
          controllers: [Users, Pages, Offsets, Cursors, Groups, Linked],
          providers: [Audit],
        },
        { setUp },
      );
    const as =
      (tenant, headers = {}) =>
      (request, body = undefined) =>
        api.call(request, body, { tenant, ...headers });

    beforeAll(async () => {
      database = await openDatabase(type, [User, Group, Role]);
      group = await database.dataSource.manager.save(Group, { slug: 'staff' });
      role = await database.dataSource.manager.save(Role, { name: 'editor' });
      api = await start({}, (app) => (document = SwaggerModule.createDocument(app, new DocumentBuilder().build())));
      const rows = range(18).map((n) => ({ name: `n${(n * 7) % 18}`, score: n % 5 ? n % 3 : null }));
      await as('paged')('POST /users', rows);
    });
    afterAll(async () => {
      await api.close();
      await database.close();
    });

    test('the six actions', async () => {
      const call = as('a', { admin: 'yes' });
      const created = await call('POST /users', { name: 'ann', group: group.id, roles: [role.id] });
      const user = {
        id: expect.any(Number),
        tenant: 'a',
        name: 'ann',
        score: null,
        editor: 'create',
        group,
        roles: [role],
      };
      expect(created).toEqual({ status: 201, body: user });
      const path = `/users/${created.body.id}`;
      expect(await call(path)).toEqual({ status: 200, body: user });
      expect(await call('/users')).toEqual({
        status: 200,
        body: { count: 1, next: null, previous: null, results: [user] },
      });
      expect(await call(`PUT ${path}`, { name: 'ann', roles: [] })).toEqual({
        status: 200,
        body: { ...user, roles: [], editor: 'update' },
      });
      expect((await call(`PATCH ${path}`, { score: '3' })).body).toMatchObject({
        name: 'ann',
        score: 3,
        editor: 'partialUpdate',
      });
      expect(await call(`PUT ${path}`, { group: 99 })).toEqual({
        status: 400,
        body: { name: [expect.any(String)], group: [expect.any(String)] },
      });
      expect(await call('POST /users', { name: 'ann' })).toEqual({
        status: 400,
        body: { non_field_errors: [expect.any(String)] },
      });
      expect([(await call('/users/me')).body, (await call(`${path}/name`)).body]).toEqual([
        { me: true },
        { name: 'ann' },
      ]);

      expect((await as('a')(`DELETE ${path}`)).status).toBe(403);
      expect(await call(`DELETE ${path}`)).toEqual({ status: 204, body: undefined });
      expect([(await call(path)).status, api.app.get(Audit).deleted]).toEqual([404, [String(created.body.id)]]);
    });

    test('a missing or malformed key, and a row out of scope, are the same 404', async () => {
      const {
        body: { id },
      } = await as('owner')('POST /users', { name: 'mine' });
      for (const key of [id, 99_999, 'abc', 2 ** 40, '1%00', '-1', '1.5']) {
        for (const method of ['GET', 'PUT', 'PATCH', 'DELETE']) {
          const answer = await as('other', { admin: 'yes' })(
            `${method} /users/${key}`,
            method.startsWith('P') ? { name: 'x' } : undefined,
          );
          expect(answer).toEqual({ status: 404, body: { detail: 'Nothing was found at this address.' } });
        }
      }
      expect((await as('owner')(`/users/${id}`)).body.name).toBe('mine');
    });

    test('no write leaves the scope, and a scope without a value reads nothing', async () => {
      const { body } = await as('b')('POST /users', { name: 'x', tenant: 'victim' });
      await as('b')(`PATCH /users/${body.id}`, { tenant: 'victim' });
      await as('b')('POST /users', [{ name: 'y', tenant: 'victim' }]);
      expect([(await as('b')('/users')).body.count, (await as('victim')('/users')).body.count]).toEqual([2, 0]);
      expect((await api.call('/users')).status).toBe(500);
    });

    test('a list is a bulk insert only where it is asked for, and unlisted actions have no route', async () => {
      expect(await as('c')('POST /users', [{ name: 'a' }, {}])).toEqual({
        status: 400,
        body: { 1: { name: [expect.any(String)] } },
      });
      expect(Object.keys((await api.call('POST /groups', [{ slug: 'a' }])).body)).toEqual(['non_field_errors']);
      expect((await as('c')('POST /pages', { name: 'a' })).status).toBe(404);
    });

    test('a page of 100 costs as many queries as a page of 10', async () => {
      await as('big')(
        'POST /users',
        range(120).map((n) => ({ name: `u${n}`, group: group.id, roles: [role.id] })),
      );
      const [small, large] = [
        await database.queriesOf(() => as('big')('/users?page_size=10')),
        await database.queriesOf(() => as('big')('/users')),
      ];
      expect([small, large].map(({ result, queries }) => [result.body.results.length, queries.length])).toEqual([
        [10, 4],
        [100, 4],
      ]);
      expect(large.result.body.results[99]).toMatchObject({ group, roles: [role] });
    });

    async function follow(call, first, direction, meanwhile = async () => undefined) {
      const pages = [];
      for (let link = first; link; link = pages.at(-1)[direction]) {
        pages.push({ ...(await call(link)).body, link });
        await meanwhile(pages.length);
      }
      return pages;
    }
    const idsIn = (pages) => pages.flatMap(({ results }) => results.map(({ id }) => id));

    test.each(['pages', 'offsets', 'cursors'])(
      'next and then previous visit every row of /%s once, in any order',
      async (path) => {
        for (const ordering of ['', '-name', 'score', '-score,name', 'createdAt']) {
          const forwards = await follow(as('paged'), `/${path}?ordering=${ordering}`, 'next');
          const backwards = await follow(as('paged'), forwards.at(-1).link, 'previous');
          expect([new Set(idsIn(forwards)).size, forwards.length]).toEqual([18, 5]);
          expect(idsIn(backwards.reverse())).toEqual(idsIn(forwards));
        }
        const scores = (await follow(as('paged'), `/${path}?ordering=-score`, 'next')).flatMap(({ results }) =>
          results.map(({ score }) => score ?? 9),
        );
        expect(scores).toEqual(scores.toSorted().reverse());
      },
    );

    test('with a cursor, rows that are inserted meanwhile repeat and hide nothing', async () => {
      const call = as('busy');
      const { body: original } = await call(
        'POST /users',
        range(12).map((n) => ({ name: `o${n}`, score: n % 2 })),
      );
      const insert = (page) =>
        page < 4 &&
        call(
          'POST /users',
          [-1, 0, 1].map((score) => ({ name: `i${page}${score}`, score })),
        );
      const ids = idsIn(await follow(call, '/cursors?ordering=score', 'next', insert));
      expect(new Set(ids).size).toBe(ids.length);
      expect(ids).toEqual(expect.arrayContaining(original.map(({ id }) => id)));
    });

    test('a bad parameter gets a 404 or the default', async () => {
      const answer = async (address) => {
        const { status, body } = await as('paged')(address);
        return status === 200 ? body.results.length : status;
      };
      for (const bad of ['-1', 'abc', '1e3', '1.5', '9'.repeat(30)]) {
        const addresses = [
          `/pages?p=${bad}`,
          `/pages?page_size=${bad}`,
          `/offsets?limit=${bad}&offset=${bad}`,
          `/cursors?cursor=${bad}`,
          `/pages?ordering=tenant,${bad},__proto__`,
        ];
        expect(await Promise.all(addresses.map(answer))).toEqual([404, 4, 4, 404, 4]);
      }
      expect(
        await Promise.all(
          ['/pages?p=last', '/pages?page_size=999', '/offsets?offset=999999999999999', '/pages?p=0'].map(answer),
        ),
      ).toEqual([2, 6, 0, 404]);
      const { next } = (await as('paged')('/cursors?ordering=name')).body;
      expect(
        await Promise.all([next.slice(0, -2), next.replace('ordering=name', 'ordering=score')].map(answer)),
      ).toEqual([404, 404]);
    });

    test('no cursor causes a 500, even with a right checksum', async () => {
      const value = fc.oneof(
        fc.jsonValue({ maxDepth: 1 }),
        fc.constantFrom('1', '2024-02-30 10:00:00', '2024-01-01 10:00:00', '99999999999', 'a\0', null),
      );
      const statuses = new Set();
      await fc.assert(
        fc.asyncProperty(
          fc.constantFrom('name', 'score', 'createdAt'),
          fc.boolean(),
          fc.tuple(value, fc.oneof(value, fc.nat(99))),
          async (property, isBackwards, position) => {
            const payload = Buffer.from(JSON.stringify([isBackwards, position])).toString('base64url');
            const order = [property, 'id'].map((name) => ({ property: name, descending: false }));
            const checksum = createHash('sha256')
              .update(JSON.stringify([payload, order]))
              .digest('base64url')
              .slice(0, 8);
            statuses.add((await as('paged')(`/cursors?ordering=${property}&cursor=${checksum}${payload}`)).status);
          },
        ),
        propertyRuns(60),
      );
      expect([...statuses].sort()).toEqual([200, 404]);
    });

    test('a link keeps the prefix and the version, and leads back, whatever its slug', async () => {
      const versioned = await start({}, (app) =>
        app.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: ['1', '2'] }),
      );
      try {
        for (const slug of ['plain', 'a/b?c#d %']) {
          const { body } = await versioned.call('POST /api/v2/groups', { slug });
          expect(body).toEqual({
            slug,
            version: '2',
            url: `${versioned.origin}/api/v2/groups/${encodeURIComponent(slug)}`,
          });
          expect(await versioned.call(body.url)).toEqual({ status: 200, body });
          const user = await versioned.call(
            'POST /api/v1/linked',
            { name: slug, group: body.url },
            { tenant: 'links' },
          );
          expect(user).toEqual({ status: 201, body: { name: slug, group: body.url.replace('/v2/', '/v1/') } });
        }
      } finally {
        await versioned.close();
      }
    });

    test('a link keeps a version in the query, baseUrl replaces the host, and a wrong link is a field error', async () => {
      const proxied = await start({ baseUrl: 'https://api.example.org/root/' });
      const { body } = await proxied.call('/groups/staff?version=3');
      const answers = [];
      for (const link of [body.url, '/groups/nobody', '/users/1', 'staff', '/groups/%zz', 5]) {
        answers.push(
          (await proxied.call('POST /linked', { name: 'p', group: link }, { tenant: `t${answers.length}` })).body.group,
        );
      }
      await proxied.close();
      expect(body).toMatchObject({ url: 'https://api.example.org/root/groups/staff?version=3', version: '3' });
      expect(answers.map((answer) => String(answer).slice(0, 21))).toEqual([
        'https://api.example.o',
        'Nothing has this key.',
        'Provide a link to the',
        'Provide a link to a r',
        'Provide a link to a r',
        'Provide a key of the ',
      ]);
    });

    test('Swagger shows every route, in a valid document', async () => {
      const plain = JSON.parse(JSON.stringify(document));
      expect([Object.keys(plain.paths['/users']), Object.keys(plain.paths['/users/{id}']).sort()]).toEqual([
        ['get', 'post'],
        ['delete', 'get', 'patch', 'put'],
      ]);
      expect(plain.paths['/pages'].get.parameters.map(({ name }) => name)).toEqual(['p', 'page_size', 'ordering']);
      expect(Object.keys(plain.paths['/users/{id}'].delete.responses)).toEqual(['204', '404', '409']);
      const validator = new OpenApiValidator();
      expect(await validator.validate(plain)).toEqual({ valid: true });
      expect(() => validator.resolveRefs()).not.toThrow();
    });
  },
);
