import { Controller } from '@nestjs/common';
import {
  ComputedField,
  IntegerField,
  NestedField,
  ValidationError,
  Validator,
  VersionField,
  WriteConflictError,
} from 'fieldwise';
import { FieldwiseModule, ModelViewSet } from 'fieldwise/nest';
import { pause, range, refusalOf } from '../../support/helpers';
import { serve } from '../../support/nest';

const WAITING = {
  postgres: `SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`,
  mysql: `SELECT 1 FROM information_schema.processlist
    WHERE db = DATABASE() AND id <> CONNECTION_ID() AND command <> 'Sleep' AND time_ms > 40`,
};

/** The kind of server that a suite's title names. An embedded database runs one transaction at a time. */
export const serverOf = ({ title }) => (/postgres/.test(title) ? 'postgres' : /maria|mysql/.test(title) && 'mysql');

export function concurrency(on) {
  const server = serverOf(on);
  let app, call, Aged, scoped, team, member;
  /** What the class's rule and `authorize` do beside their verdict, so that a test can change rows at that moment. */
  let meanwhile;
  /** The user functions that ran while a transaction was open. */
  let ranWithin;
  let openTransactions = 0;

  const noting = (name, run) =>
    async function (this: unknown, ...given) {
      if (openTransactions > 0) ranWithin.push(name);
      return run.apply(this, given);
    };
  const once = (text) => {
    meanwhile = async () => {
      meanwhile = undefined;
      await on.query(text);
    };
  };
  // A member's name ends with a limit, which its age must stay below.
  const limit = (number) => `${on.fresh()}-${number}`;
  const storedOf = async ({ id }) => (await on.query(`SELECT name, age, tenant FROM member WHERE id = ${id}`))[0];
  const set = (name, row, values) => (store) => store.update(on.models[name], [{ instance: row, values }]);
  const remove = (name, row) => (store) => store.remove(on.models[name], [row]);

  /** Starts `requests` while the transaction of `other` is open, and commits that once `count` of them wait for it. */
  async function during(other, requests, count = 1) {
    let result;
    await on.inTransaction(async (store) => {
      await other(store);
      let hasEnded = false;
      result = requests().finally(() => (hasEnded = true));
      result.catch(() => undefined);
      while (!hasEnded && (await on.query(WAITING[server])).length < count) await pause(10);
    });
    return result;
  }

  beforeAll(async () => {
    const { Team, Member, Tag } = on.models;
    const own = noting('scope', () => ({ tenant: 'a' }));
    const scopes = [Team, Member, Tag].map((model) => [model, own]);
    scoped = new Validator({ store: on.store, scopes });
    Aged = class AgedDto extends on.dto('Member', ['id', 'name', 'age', 'team']) {
      async validate(data, { merged }) {
        await noting('rule', () => meanwhile?.())();
        if (merged.age >= Number(merged.name.split('-')[1])) throw new ValidationError('Too old.');
        if (data.team?.name.startsWith('closed')) throw new ValidationError({ team: 'Closed.' });
      }
    };
    const Plain = on.dto('Member', ['id', 'name', 'age', 'team']);
    class Squad extends on.dto('Team', ['id', 'name']) {
      @NestedField(() => on.dto('Member', ['id', 'name']), { many: true, orphans: 'delete' }) members;
      @ComputedField(IntegerField(), { load: noting('load', (teams) => teams.map(() => 1)) }) rank;
    }
    class Hooked extends Plain {
      static async update(instance, data, { store }) {
        return (await store.update(Member, [{ instance, values: { age: data.age } }]))[0];
      }
    }
    class Versioned extends on.dto('Member', ['id', 'name']) {
      @VersionField({ source: 'age' }) version;
    }

    @Controller('aged')
    class AgedMembers extends ModelViewSet({ dto: Aged }) {}
    @Controller('members')
    class Members extends ModelViewSet({ dto: Plain, bulk: ['update', 'destroy'] }) {}
    @Controller('teams')
    class Teams extends ModelViewSet({ dto: Squad }) {}
    @Controller('hooked')
    class HookedMembers extends ModelViewSet({ dto: Hooked, bulk: ['update'] }) {}
    @Controller('versioned')
    class VersionedMembers extends ModelViewSet({ dto: Versioned, bulk: ['update'] }) {}
    @Controller('guarded')
    class Guarded extends ModelViewSet({ dto: on.dto('Member', ['name', 'age', 'team'], { depth: 1 }) }) {
      async authorize({ name, team }) {
        await noting('authorize', () => meanwhile?.())();
        return !name.startsWith('closed') && !team.name.startsWith('closed');
      }
      extra(info) {
        return noting('extra', () => ({ age: info.merged.name.length }))();
      }
    }
    @Controller('teams/:team/members')
    class TeamMembers extends ModelViewSet({ dto: Aged, parent: { param: 'team', relation: 'team' } }) {}

    const controllers = [AgedMembers, Members, Teams, HookedMembers, VersionedMembers, Guarded, TeamMembers];
    app = await serve('express', { imports: [FieldwiseModule.forRoot({ store: on.store, scopes })], controllers });
    call = app.call;
  });
  afterAll(() => app.close());
  beforeEach(async () => {
    [meanwhile, ranWithin] = [undefined, []];
    team = await on.add('Team', { name: on.fresh() });
    member = await on.add('Member', { name: limit(17), age: 9, team: team.id });
  });

  test('no scope, rule, authorize, extra or load runs while a write holds a connection', async () => {
    const { transaction } = on.store;
    const spy = jest.spyOn(on.store, 'transaction').mockImplementation((work) => {
      openTransactions++;
      return transaction.call(on.store, work).finally(() => openTransactions--);
    });
    const answers = [
      await call('POST /aged', { name: limit(5), age: 1, team: team.id }),
      await call(`PATCH /guarded/${member.id}`, { name: limit(50) }),
      await call(`PATCH /teams/${team.id}`, { members: [{ id: member.id }, { name: limit(1) }] }),
      await call(`DELETE /guarded/${member.id}`),
    ];
    await on.write(Aged, { name: limit(5), age: 1 }, {}, scoped);
    spy.mockRestore();
    expect([answers.map(({ status }) => status), ranWithin]).toEqual([[201, 200, 200, 204], []]);
  });

  test('a rule runs again on a row that has changed, and a write that it still allows succeeds', async () => {
    once(`UPDATE member SET name = '${limit(11)}' WHERE id = ${member.id}`);
    expect(await call(`PATCH /aged/${member.id}`, { age: 15 })).toEqual({
      status: 400,
      body: { non_field_errors: ['Too old.'] },
    });
    const name = limit(30);
    once(`UPDATE member SET name = '${name}' WHERE id = ${member.id}`);
    expect((await call(`PATCH /aged/${member.id}`, { age: 10 })).body).toMatchObject({ name, age: 10 });
  });

  test('save does the same, for the right row of a list, and keeps what its caller has changed in the data', async () => {
    const other = await on.add('Member', { name: limit(17), age: 1 });
    const input = [other, member].map(({ id }) => ({ id, age: 15 }));
    const validated = () =>
      on.validator.validateOrThrow(Aged, input, { many: true, partial: true, instance: [other, member] });
    const [refused, saved] = [await validated(), await validated()];
    await on.query(`UPDATE member SET name = '${limit(11)}' WHERE id = ${member.id}`);
    expect(await refusalOf(on.validator.save(refused[1]))).toBe('1.non_field_errors: invalid');

    const name = limit(16);
    await on.query(`UPDATE member SET name = '${name}' WHERE id = ${member.id}`);
    saved[1].age = 14;
    expect((await on.validator.save(saved))[1]).toBe(member);
    expect([member, await on.fetch('Member', member)]).toMatchObject(range(2).map(() => ({ name, age: 14 })));
  });

  test('what a hook derives from the stored row is derived again, from the input as it came', async () => {
    class Adding extends on.dto('Member', ['age']) {
      static prepare(input) {
        input.age *= 10;
        return input;
      }
      validateAge(age, { instance }) {
        return instance.age + age;
      }
    }
    const data = await on.validator.validateOrThrow(Adding, { age: 1 }, { instance: member });
    await on.query(`UPDATE member SET age = 100 WHERE id = ${member.id}`);
    expect((await on.validator.save(data)).age).toBe(110);
  });

  test('many writes of one row all succeed, and none is lost', async () => {
    class Counting extends on.dto('Member', ['age']) {
      validateAge(step, { instance }) {
        return instance.age + step;
      }
    }
    const instances = await Promise.all(range(12).map(() => on.fetch('Member', member)));
    await Promise.all(instances.map((instance) => on.write(Counting, { age: 1 }, { instance })));
    expect((await on.fetch('Member', member)).age).toBe(21);
  });

  test('authorize and extra run again, also where a related row that they saw has changed', async () => {
    once(`UPDATE member SET name = '${limit(123456)}' WHERE id = ${member.id}`);
    const { body } = await call(`PATCH /guarded/${member.id}`, {});
    expect([body.name, body.age]).toEqual([expect.stringContaining('123456'), body.name.length]);

    for (const [table, { id }] of [
      ['member', member],
      ['team', team],
    ]) {
      for (const request of ['PATCH', 'DELETE']) {
        once(`UPDATE ${table} SET name = 'closed${on.fresh()}' WHERE id = ${id}`);
        expect((await call(`${request} /guarded/${member.id}`, { name: limit(1) })).status).toBe(403);
        await on.query(`UPDATE ${table} SET name = '${limit(17)}' WHERE id = ${id}`);
      }
    }
  });

  test('a linked row is checked again: by its scope, and by the rules that saw it', async () => {
    const create = (path) => call(`POST /${path}`, { name: limit(5), age: 1, team: team.id });
    once(`UPDATE team SET name = 'closed${on.fresh()}' WHERE id = ${team.id}`);
    expect(await create('aged')).toEqual({ status: 400, body: { team: ['Closed.'] } });

    const data = await scoped.validateOrThrow(on.dto('Member', ['name', 'teamId']), {
      name: limit(5),
      teamId: team.id,
    });
    once(`UPDATE team SET tenant = 'b' WHERE id = ${team.id}`);
    expect((await create(`teams/${team.id}/members`)).status).toBe(404);
    expect(await refusalOf(scoped.save(data))).toBe('teamId: does_not_exist');
    expect(await on.column(`SELECT id FROM member WHERE team_id = ${team.id}`)).toEqual([member.id]);
  });

  test('a row that has left the scope is a 404, and a static update does not bring a deleted row back', async () => {
    once(`UPDATE member SET tenant = 'b' WHERE id = ${member.id}`);
    expect((await call(`PATCH /aged/${member.id}`, { age: 1 })).status).toBe(404);

    class Upserting extends on.dto('Member', ['age']) {
      static async update({ name }, data, { store }) {
        return (await store.insert(on.models.Member, [{ name, ...data }]))[0];
      }
    }
    const data = await on.validator.validateOrThrow(Upserting, { age: 1 }, { instance: member });
    await remove('Member', member)(on.store);
    expect(await refusalOf(on.validator.save(data))).toBe('non_field_errors: does_not_exist');
    expect(await on.column(`SELECT id FROM member WHERE name = '${member.name}'`)).toEqual([]);
  });

  test('a row that changes on every attempt ends in a 503 with Retry-After', async () => {
    let attempts = 0;
    meanwhile = () => on.query(`UPDATE member SET name = '${limit(20 + ++attempts)}' WHERE id = ${member.id}`);
    const response = await fetch(`${app.origin}/aged/${member.id}`, {
      method: 'PATCH',
      body: '{"age":1}',
      headers: { 'content-type': 'application/json' },
    });
    expect([response.status, response.headers.get('retry-after'), attempts]).toEqual([503, '1', 5]);
    await expect(on.write(Aged, { age: 1 }, { instance: member, partial: true })).rejects.toThrow(WriteConflictError);
    expect((await on.fetch('Member', member)).age).toBe(9);
  });

  test('of the updates that send one version, one wins and the others are a 409', async () => {
    const { body } = await call('POST /versioned', { name: on.fresh(), version: 'ignored' });
    const patch = (input) => call(`PATCH /versioned/${body.id}`, input);
    expect([body.version, await patch(body)]).toEqual([1, { status: 200, body }]);
    expect(await patch({ name: on.fresh() })).toEqual({ status: 400, body: { version: [expect.any(String)] } });

    const answers = await Promise.all(range(4).map(() => patch({ name: on.fresh(), version: 1 })));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409]);
    expect((await call(`/versioned/${body.id}`)).body).toEqual({
      ...answers.find(({ status }) => status === 200).body,
      version: 2,
    });
    expect((await call('PATCH /versioned', [body])).status).toBe(409);
  });

  test('a version is compared under the lock, and rises with a change of a child or by a hook', async () => {
    class Dto extends on.dto('Member', ['name']) {
      @VersionField({ source: 'age' }) version;
      @NestedField(() => on.dto('Profile', ['bio']), { allowNull: true }) profile;
    }
    class Hooked extends Dto {
      static update(instance) {
        return instance;
      }
    }
    const versionAfter = async (input, Class = Dto) => {
      const instance = await on.fetch('Member', member);
      const saved = await on.write(Class, { ...input, version: instance.age }, { instance, partial: true });
      expect((await on.fetch('Member', member)).age).toBe(saved.age);
      return saved.age;
    };
    const late = await on.validator.validateOrThrow(Dto, { version: 9 }, { instance: member, partial: true });
    const versions = [];
    for (const profile of [{ bio: 'a' }, { bio: 'a' }, { bio: 'b' }, null, null])
      versions.push(await versionAfter({ profile }));
    expect([...versions, await versionAfter({}, Hooked)]).toEqual([10, 10, 11, 12, 12, 13]);
    expect(await refusalOf(on.validator.save(late))).toBe('version: stale');
  });

  if (!server) return;

  test.each(['DELETE /members/', 'DELETE /members?ids=', 'PATCH /members/'])(
    '%s waits for a row that is going to another tenant, and leaves it',
    async (request) => {
      const { status } = await during(set('Member', member, { tenant: 'b' }), () =>
        call(request + member.id, { age: 1 }),
      );
      expect([status, await storedOf(member)]).toMatchObject([404, { age: 9, tenant: 'b' }]);
    },
  );

  test('a create waits for a row that is going to another tenant, and does not link it', async () => {
    const create = () => call('POST /members', { name: limit(5), team: team.id });
    expect(await during(set('Team', team, { tenant: 'b' }), create)).toEqual({
      status: 400,
      body: { team: [expect.any(String)] },
    });
  });

  test('a child that is going to another parent is no orphan', async () => {
    const other = await on.add('Team', { name: on.fresh() });
    const empty = () => call(`PATCH /teams/${team.id}`, { members: [] });
    expect((await during(set('Member', member, { team: other }), empty)).status).toBe(200);
    expect(await on.column(`SELECT id FROM member WHERE team_id = ${other.id}`)).toEqual([member.id]);
  });

  test('two PATCHes at once do not store a row that the rule refuses', async () => {
    const both = () =>
      Promise.all([{ age: 15 }, { name: limit(11) }].map((body) => call(`PATCH /aged/${member.id}`, body)));
    const answers = await during(set('Member', member, { age: 8 }), both, 2);
    const { age, name } = await storedOf(member);
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 400]);
    expect(age).toBeLessThan(Number(name.split('-')[1]));
  });

  test('bulk updates in opposite orders take their locks in one order, also with a static update', async () => {
    const ids = [member.id, (await on.add('Member', { name: on.fresh() })).id];
    const patch = (order, age) =>
      call(
        'PATCH /hooked',
        order.map((id) => ({ id, age })),
      );
    const lockBoth = (store) =>
      store.lock(
        on.models.Member,
        ids.map((id) => ({ id })),
      );
    const { result, queries } = await on.queriesOf(() =>
      during(lockBoth, () => Promise.all([ids, ids.toReversed()].map(patch)), 2),
    );
    expect(result.map(({ status }) => status)).toEqual([200, 200]);
    expect(new Set(await on.column(`SELECT age FROM member WHERE id IN (${ids})`)).size).toBe(1);
    // A deadlock would have undone and repeated some of them.
    expect(queries.filter((text) => /^\s*update/i.test(text)).length).toBeLessThanOrEqual(4);
  });

  if (on.hasManyToMany)
    test("a nested child's list is replaced in full although another save of that child came first", async () => {
      const tags = (await on.add('Tag', [{ name: 'a' }, { name: 'b' }])).map(({ id }) => id);
      const Tagged = on.dto('Member', ['id', 'tags']);
      class Dto extends on.dto('Team', ['id']) {
        @NestedField(() => Tagged, { many: true }) members;
      }
      const first = await on.validator.validateOrThrow(Tagged, { tags: [tags[0]] }, { instance: member });
      const second = await on.validator.validateOrThrow(
        Dto,
        { members: [{ id: member.id, tags: [tags[1]] }] },
        { instance: team },
      );
      await during(
        (store) => on.validator.save(first, { store }),
        () => on.validator.save(second),
      );
      expect(await on.store.load(on.models.Member, [member], 'tags')).toMatchObject([[{ id: tags[1] }]]);
    });
}
