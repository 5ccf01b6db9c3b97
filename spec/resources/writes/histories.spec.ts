import { Controller } from '@nestjs/common';
import fc from 'fast-check';
import { NestedField, ValidationError } from 'fieldwise';
import { FieldwiseModule, ModelViewSet } from 'fieldwise/nest';
import { typeormStore } from 'fieldwise/typeorm';
import { DATABASES } from '../../support/databases';
import { pause, propertyRuns, range } from '../../support/helpers';
import { serve } from '../../support/nest';
import { openBoards, ormsFor } from './boards';

const [BOARDS, CARDS] = [3, 4];
const tenant = fc.constantFrom('ann', 'ann', 'ann', 'bob');
const [board, card] = [BOARDS, CARDS].map((count) => fc.nat(count - 1));
const cards = fc.uniqueArray(card, { minLength: 1, maxLength: 3 });
// Each of these passes the rule on a fresh card, which runs from 0 to 20. Two of them together often do not.
const times = fc.oneof(
  fc.record({ starts: fc.integer({ min: 9, max: 19 }) }),
  fc.record({ ends: fc.integer({ min: 1, max: 11 }) }),
);
const step = (kind, fields) => fc.record({ kind: fc.constant(kind), tenant, delay: fc.nat(30), ...fields });
const history = fc.array(
  fc.oneof(
    { weight: 5, arbitrary: step('patch', { card, times }) },
    { weight: 2, arbitrary: step('create', { board }) },
    { weight: 2, arbitrary: step('link', { card, board }) },
    { weight: 2, arbitrary: step('bulkPatch', { cards, times }) },
    { weight: 2, arbitrary: step('nested', { board, times, keepsCard: fc.boolean() }) },
    { weight: 2, arbitrary: step('moveCard', { card }) },
    step('bulkCreate', { board }),
    step('delete', { card }),
    step('bulkDelete', { cards }),
    step('moveBoard', { board }),
  ),
  { minLength: 12, maxLength: 24 },
);

async function application({ store, ModelSerializer, Board, Card }) {
  const timed = (fields) =>
    class CardDto extends ModelSerializer(Card, { fields }) {
      async validate(_data, { merged }) {
        await pause();
        if (merged.starts >= merged.ends) throw new ValidationError('A card starts before it ends.');
      }
    };
  const [CardDto, Child] = [timed(['id', 'note', 'starts', 'ends', 'board']), timed(['id', 'note', 'starts', 'ends'])];
  class BoardDto extends ModelSerializer(Board, { fields: ['id', 'name'] }) {
    @NestedField(() => Child, { many: true, orphans: 'delete' }) cards;
  }
  @Controller('cards')
  class Cards extends ModelViewSet({ dto: CardDto, bulk: ['create', 'update', 'destroy'] }) {
    extra({ instance }) {
      return instance ? { edits: instance.edits + 1 } : {};
    }
  }
  @Controller('boards')
  class Boards extends ModelViewSet({ dto: BoardDto }) {}

  // It needs a connection of the same pool.
  const own = async ({ context }) => (await store.count(Board, {}), { tenant: context.tenant });
  const settings = { store, scopes: [Board, Card].map((model) => [model, own]), context: ({ headers }) => headers };
  return serve('express', { imports: [FieldwiseModule.forRoot(settings)], controllers: [Cards, Boards] });
}

/** The request for a step, and what it is to do to cards: write these values, delete these, or empty a board. */
function requestFor({ kind, times, keepsCard, ...step }, note, ids) {
  const [board, id, listed] = [ids.boards[step.board], ids.cards[step.card], step.cards?.map((at) => ids.cards[at])];
  const fresh = { note, starts: 0, ends: 20 };
  const writing = (request, body, written = [body].flat()) => ({ request, body, written, deleted: [] });
  const children = [...(keepsCard ? [{ id: ids.cards[step.board], note, ...times }] : []), fresh];
  return {
    create: () => writing('POST /cards', { ...fresh, board }),
    bulkCreate: () =>
      writing(
        'POST /cards',
        range(2).map(() => ({ ...fresh, board })),
      ),
    patch: () => writing(`PATCH /cards/${id}`, { id, note, ...times }),
    link: () => writing(`PATCH /cards/${id}`, { id, note, board }),
    bulkPatch: () =>
      writing(
        'PATCH /cards',
        listed.map((one) => ({ id: one, note, ...times })),
      ),
    nested: () => ({ ...writing(`PATCH /boards/${board}`, { cards: children }, children), emptied: board }),
    delete: () => ({ request: `DELETE /cards/${id}`, written: [], deleted: [id] }),
    bulkDelete: () => ({ request: `DELETE /cards?ids=${listed}`, written: [], deleted: listed }),
  }[kind]();
}

/** What another program does. It keeps each card in the tenant of its board. */
function statementsFor({ kind, tenant: to, board, card }, ids) {
  if (kind === 'moveCard') return [`UPDATE card SET tenant = '${to}', board_id = NULL WHERE id = ${ids.cards[card]}`];
  const id = ids.boards[board];
  return [
    `UPDATE board SET tenant = '${to}' WHERE id = ${id}`,
    `UPDATE card SET tenant = '${to}' WHERE board_id = ${id}`,
  ];
}

/** All that is wrong with the recorded changes, given the requests and their answers. */
function faultsIn(changes, requests) {
  const faults = [];
  const demand = (holds, fault, ...about) => holds || faults.push(`${fault}: ${JSON.stringify(about)}`);
  const writes = changes.filter((change) => change.new_note !== null && change.new_note !== change.old_note);
  const deletions = changes.filter((change) => change.new_note === null);

  for (const one of requests) {
    const { status, note, tenant: caller, written, deleted, emptied } = one;
    const own = writes.filter((change) => change.new_note === note);
    demand([200, 201, 204, 400, 404, 409, 503].includes(status), 'an error of the server', one);
    if (status >= 300) demand(own.length === 0, 'a failed request had an effect', one, own);
    if (status >= 300) continue;

    const shows = (change, { id, board = emptied, ...values }) =>
      (id === undefined ? change.old_note === null : change.card === id) &&
      Object.entries({ ...values, ...(board && { board_id: board }) }).every(
        ([name, value]) => change[`new_${name}`] === value,
      );
    const isDone = written.every((values) => own.some((change) => shows(change, values)));
    demand(isDone && own.length === written.length, 'a write had no effect, or another', one, own);
    for (const change of own) {
      demand(
        change.new_tenant === caller && (change.old_tenant ?? caller) === caller,
        'a write crossed a tenant',
        one,
        change,
      );
      if (change.old_note !== null && !emptied)
        demand(change.new_edits === change.old_edits + 1, 'an edit was lost', change);
    }
    for (const id of deleted)
      demand(
        deletions.some(({ card, old_tenant }) => card === id && old_tenant === caller),
        'a delete had no effect',
        one,
      );
  }
  for (const change of writes) demand(change.new_starts < change.new_ends, 'a stored row breaks the rule', change);
  for (const change of deletions) {
    const isMeant = ({ deleted, emptied, written }) =>
      deleted.includes(change.card) ||
      (emptied === change.old_board_id && !written.some(({ id }) => id === change.card));
    const causes = requests.filter((one) => one.status < 300 && one.tenant === change.old_tenant && isMeant(one));
    demand(causes.length > 0, 'nobody in its tenant deleted a row', change);
    demand(causes.filter(({ emptied }) => !emptied).length <= 1, 'two requests deleted one row', change);
  }
  return faults;
}

describe.each(DATABASES)('concurrent histories on %s', (type) => {
  let database;
  beforeAll(async () => (database = await openBoards(type)));
  afterAll(() => database.close());

  async function play(api, steps) {
    const { dataSource } = database;
    const inTransaction = (texts) =>
      typeormStore(dataSource).transaction(async ({ manager }) => {
        for (const text of texts) await manager.query(text).then(() => pause(2));
      });
    const idsIn = async (table) => (await dataSource.query(`SELECT id FROM ${table} ORDER BY id`)).map(({ id }) => id);
    await dataSource.query('DELETE FROM card');
    await dataSource.query('DELETE FROM board');
    await dataSource.query(`INSERT INTO board (tenant, name) VALUES ${range(BOARDS).map(() => "('ann', 'b')")}`);
    const boards = await idsIn('board');
    const rows = range(CARDS).map((at) => `('ann', 'first', 0, 20, ${boards[at % BOARDS]})`);
    await dataSource.query(`INSERT INTO card (tenant, note, starts, ends, board_id) VALUES ${rows}`);
    await dataSource.query('DELETE FROM history');
    const ids = { boards, cards: await idsIn('card') };

    const played = steps.map(async (one, index) => {
      await pause(one.delay);
      if (one.kind.startsWith('move')) return inTransaction(statementsFor(one, ids));
      const [note, headers] = [`note ${index}`, { tenant: one.tenant }];
      const wanted = requestFor(one, note, ids);
      return { ...wanted, ...headers, note, status: (await api.call(wanted.request, wanted.body, headers)).status };
    });
    const requests = (await Promise.all(played)).filter(Boolean);
    const strays = await dataSource.query(
      'SELECT card.id FROM card JOIN board ON board.id = board_id WHERE board.tenant <> card.tenant',
    );
    const faults = faultsIn(await dataSource.query('SELECT * FROM history'), requests);
    return { requests, faults: [...faults, ...strays.map(({ id }) => `card ${id} is on a board of another tenant`)] };
  }

  describe.each(ormsFor(type))('through %s', (orm, open) => {
    let opened, api;
    beforeAll(async () => (api = await application((opened = await open(type, database.dataSource)))));
    afterAll(() => api.close().then(opened.close));
    afterEach(() => jest.restoreAllMocks());

    test('every request ends, and does all that it answers for within its tenant and its rules, or nothing', async () => {
      const statuses = [];
      const holds = fc.asyncProperty(history, async (steps) => {
        const { requests, faults } = await play(api, steps);
        statuses.push(...requests.map(({ status }) => status));
        expect([faults, api.errors.splice(0)]).toEqual([[], []]);
      });
      // The seed fixes the requests and not their timing, so a smaller history would prove little.
      await fc.assert(holds, { ...propertyRuns(4), endOnFailure: true });
      expect(statuses.filter((status) => status < 300).length).toBeGreaterThan(statuses.length / 10);
      expect(statuses.filter((status) => status === 503).length).toBeLessThan(statuses.length / 20);
    });

    if (orm === 'TypeORM' && type === DATABASES.at(-1))
      test('without the check under the lock, such a history goes wrong', async () => {
        jest.spyOn(Object.getPrototypeOf(opened.store), 'lockRows').mockImplementation(async ({ objects }) => objects);
        const holds = fc.asyncProperty(history, async (steps) => (await play(api, steps)).faults.length === 0);
        const { failed, errorInstance } = await fc.check(holds, { ...propertyRuns(60), endOnFailure: true });
        expect([failed, errorInstance.message]).toEqual([true, 'Property failed by returning false']);
      });
  });
});
