import { Body, Controller, Get, Injectable, UseGuards } from '@nestjs/common';
import { Meta } from 'fieldwise';
import { FieldwiseModule, ModelViewSet, SerializeWith } from 'fieldwise/nest';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { openDatabase } from '../../support/databases';
import { formDataOf, PLATFORMS, serve } from '../../support/nest';

@Entity()
class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @OneToMany(() => Member, (member) => member.team) members;
}
@Entity()
class Member {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 't' }) tenant!: string;
  @Column({ unique: true }) name!: string;
  @Column({ default: '' }) bio!: string;
  @ManyToOne(() => Team, (team) => team.members) team;
}
@Entity()
class Pair {
  @PrimaryColumn() left!: number;
  @PrimaryColumn() right!: number;
}

class TeamDto extends ModelSerializer(Team, { fields: ['id', 'name', 'members'] }) {}
class MemberDto extends ModelSerializer(Member, { fields: ['id', 'tenant', 'name', 'bio', 'team'] }) {}

@Injectable()
class Deny {
  canActivate = () => false;
}
class Guarded extends ModelViewSet({ dto: MemberDto }) {
  @UseGuards(Deny) destroy() {
    return super.destroy();
  }
}

describe.each(PLATFORMS)('subclasses of a view set on %s', (platform) => {
  let database, api;
  const start = async (...controllers) => {
    api = await serve(platform, {
      imports: [FieldwiseModule.forRoot({ store: typeormStore(database.dataSource) })],
      controllers,
    });
    return api.call;
  };

  beforeEach(async () => {
    database = await openDatabase('sqljs', [Team, Member, Pair]);
    const { manager } = database.dataSource;
    await manager.save(Member, { name: 'ann', team: await manager.save(Team, { name: 'red' }) });
  });
  afterEach(async () => {
    await api?.close();
    api = undefined;
    await database.close();
  });

  test('an override adds to the guards of the action, and cannot lose one', async () => {
    @Controller('added')
    class Added extends Guarded {
      @UseGuards({ canActivate: () => true }) destroy() {
        return super.destroy();
      }
    }
    @Controller('plain')
    class Plain extends Guarded {}
    await expect(start(Added)).rejects.toThrow(/Added.destroy overrides an action that uses Deny/);
    const call = await start(Added, Plain);
    expect([(await call('DELETE /added/1')).status, (await call('DELETE /plain/1')).status]).toEqual([403, 403]);
  });

  test("an override's @Body() is the data that the action saves", async () => {
    let runs = 0;
    class Counted extends MemberDto {
      validate() {
        runs++;
      }
    }
    @Controller('members')
    class Members extends ModelViewSet({ dto: Counted }) {
      update(@Body() member: Counted) {
        member.bio = 'edited';
        return super.update();
      }
    }
    const call = await start(Members);
    expect([await call('PUT /members/1', { name: 'ann' }), runs]).toMatchObject([
      { status: 200, body: { bio: 'edited' } },
      1,
    ]);
  });

  test("the controller's @SerializeWith leaves the actions alone, and loads the relations of other routes", async () => {
    @Controller('teams')
    @SerializeWith(TeamDto)
    class Teams extends ModelViewSet({ dto: TeamDto }) {
      @Get('first') first() {
        return database.dataSource.manager.findOneBy(Team, { id: 1 });
      }
    }
    const call = await start(Teams);
    const team = { id: 1, name: 'red', members: [1] };
    expect([(await call('/teams')).body.results, (await call('/teams/first')).body]).toEqual([[team], team]);
  });

  test('a foreign key that refuses a write is a conflict', async () => {
    @Controller('teams')
    class Teams extends ModelViewSet({ dto: TeamDto }) {}
    @Controller('teams/:team/members')
    class Members extends ModelViewSet({
      dto: MemberDto,
      scope: (info) => ({ team: info.context.request.params.team }),
    }) {}
    const call = await start(Teams, Members);
    const conflict = { status: 409, body: { detail: expect.any(String) } };
    expect([await call('DELETE /teams/1'), await call('POST /teams/9/members', { name: 'bob' })]).toEqual([
      conflict,
      conflict,
    ]);
  });

  test('a scope on the key allows no new row, and takes an object back as it gave it', async () => {
    @Meta({ unknown: 'reject' })
    class Strict extends MemberDto {}
    @Controller('me')
    class Me extends ModelViewSet({ dto: Strict, scope: () => ({ id: 1, tenant: 't' }) }) {}
    const call = await start(Me);
    const mine = await call('/me/1');
    expect(await call('PUT /me/1', mine.body)).toEqual(mine);
    expect([(await call('POST /me', { name: 'bob' })).status, (await call('/me/2')).status]).toEqual([403, 404]);
    expect(await database.dataSource.manager.count(Member)).toBe(1);
  });

  test('a body that nothing has read is no empty update', async () => {
    @Controller('members')
    class Members extends ModelViewSet({ dto: MemberDto }) {}
    const call = await start(Members);
    expect((await call('PATCH /members/1', { bio: 'x' }, { 'content-type': 'application/x-other' })).status).toBe(415);
    expect((await call('PATCH /members/1', formDataOf([['bio', 'x']]))).status).toBe(
      platform === 'express' ? 415 : 200,
    );
  });

  test.each([
    [{ dto: TeamDto, orderingFields: ['members'] }, /"members" is no column/],
    [{ dto: TeamDto, lookupField: 'nmae' }, /"nmae" is no column/],
    [{ dto: ModelSerializer(Pair, { fields: '__all__' }) }, /composite key/],
  ])('options that would fail with a request fail at start-up (%#)', async (options, message) => {
    @Controller('rows')
    class Rows extends ModelViewSet(options) {}
    await expect(start(Rows)).rejects.toThrow(message);
  });
});
