import { Controller, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { CharField, CountField, EmailField, IntegerField, NestedField, PartialType, Unique } from 'fieldwise';
import { FieldwiseModule, ModelViewSet } from 'fieldwise/nest';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { Column, Entity, JoinTable, ManyToMany, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { openDatabase } from '../support/databases';
import { dtoOf } from '../support/helpers';

@Entity()
class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column('text', { unique: true }) username;
  @Column('simple-json') settings;
  @ManyToOne(() => User) boss;
  @ManyToMany(() => User) @JoinTable() friends;

  get initial() {
    return this.username[0];
  }
}

let database;
beforeAll(async () => (database = await openDatabase('sqljs', [User])));
afterAll(() => database.close());

/** What a strict application says at start-up of a view set with this class. */
async function complaintAbout(dto) {
  @Controller('users')
  class Users extends ModelViewSet({ dto }) {}
  const fieldwise = FieldwiseModule.forRoot({ store: typeormStore(database.dataSource), strict: true });
  @Module({ imports: [fieldwise], controllers: [Users] })
  class App {}
  const app = await NestFactory.create(App, { logger: false, abortOnError: false });
  try {
    await app.init();
    return 'nothing';
  } catch (error) {
    return error.message;
  } finally {
    await app.close().catch(() => undefined);
  }
}

function userWith(property, decorators, options = {}) {
  class Dto extends ModelSerializer(User, { fields: ['id', 'username'], ...options }) {}
  for (const decorate of [decorators].flat()) decorate(Dto.prototype, property);
  return Dto;
}
const reading = (source, options = {}) => CharField({ readOnly: true, source, ...options });

test.each([
  [
    'a misspelt path',
    userWith('by', reading('boss.usrname')),
    /Dto.by reads "boss.usrname", but User has no "usrname". Did you mean "username"/,
  ],
  ['an unknown source', userWith('by', reading('manager.name')), /User has no "manager.name"/],
  ['a misspelt property', userWith('usernam', reading(undefined)), /User has no "usernam"/],
  [
    'a nested class',
    userWith(
      'boss',
      NestedField(() => dtoOf({ by: reading('nick') }), { readOnly: true }),
    ),
    /User has no "nick"/,
  ],
  ['a count', userWith('size', CountField('freinds')), /"freinds" is no relation of User/],
  [
    'matchBy',
    userWith(
      'boss',
      NestedField(() => dtoOf({ username: CharField() }), { matchBy: 'name' }),
    ),
    /matchBy names "name"/,
  ],
  [
    'a lost uniqueness check',
    PartialType(userWith('username', EmailField())),
    /username replaces a generated field.*Add @Unique/,
  ],
])('start-up names %s', async (_, dto, message) => expect(await complaintAbout(dto)).toMatch(message));

test('start-up names a toRepresentation without parameters', async () => {
  class Dto extends ModelSerializer(User, { fields: ['id'] }) {
    toRepresentation() {
      return {};
    }
  }
  expect(await complaintAbout(Dto)).toMatch(/toRepresentation would never run/);
});

test('start-up lets pass what a model or a query can have', async () => {
  class Dto extends ModelSerializer(User, { fields: ['id', 'username'] }) {
    @Unique() @EmailField() username;
    @reading('boss.initial') initial;
    @reading('boss.settings.theme') theme;
    @reading('stats.rank', { required: false }) rank;
    @IntegerField({ readOnly: true, source: 'friends.length' }) size;
    @IntegerField({ readOnly: true }) total;
  }
  const onPurpose = userWith('username', EmailField(), { overrides: { username: { unique: false } } });
  expect([await complaintAbout(Dto), await complaintAbout(onPurpose)]).toEqual(['nothing', 'nothing']);
});
