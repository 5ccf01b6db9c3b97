import { execFileSync } from 'node:child_process';
import { buildSync } from 'esbuild';
import * as f from 'fieldwise';
import { ROOT } from '../../support/compiler';
import { dtoOf } from '../../support/helpers';

test('a getter that carries a field runs for an object of any class', () => {
  class Box {
    @f.IntegerField() side;
    @f.ReadOnlyField() get volume() {
      return this.area * this.side;
    }
    @f.ReadOnlyField() get label() {
      return `${this.side.toFixed()} cm`;
    }
    get area() {
      return this.side ** 2;
    }
  }
  expect(f.serialize(Box, { side: 2 })).toEqual({ side: 2, volume: 8, label: '2 cm' });
  expect(f.serialize(Box, { side: 2, volume: 1 }).volume).toBe(1);
  expect(() => f.serialize(Box, { side: '2' })).toThrow(/Box\.label.*SerializerMethodField/);
});

test('the output schema allows the null that a dotted source may give', () => {
  const Dto = dtoOf({ city: f.CharField({ source: 'home.city' }) });
  expect(f.serialize(Dto, { home: null })).toEqual({ city: null });
  expect(['input', 'output'].map((io) => f.toJsonSchema(Dto, { io }).properties.city.type)).toEqual([
    'string',
    ['string', 'null'],
  ]);
});

test('a cycle is blamed on the field that leads back', () => {
  class Team {
    @f.NestedField(() => Player, { many: true }) players;
  }
  class Player {
    @f.NestedField(() => Team) team;
  }
  const team = { players: [] };
  team.players.push({ team });
  expect(() => f.serialize(Team, team)).toThrow(/^Player\.team/);
  expect(() => f.serialize(Player, team.players[0])).toThrow(/^Team\.players/);
});

test('an unsaved object has no link, but a saved one must have its lookup field', () => {
  const validator = new f.Validator({ urls: { reverse: (_, key) => `/${key}`, resolve: () => undefined } });
  const Dto = dtoOf({ url: f.HyperlinkedIdentityField({ viewName: 'page', lookupField: 'slug' }) });
  expect(validator.serialize(Dto, {})).toEqual({ url: null });
  expect(() => validator.serialize(Dto, { id: 1 })).toThrow('no "slug"');
});

test.each([
  ['main', []],
  ['module', []],
  ['es2015', []],
  ['main', ['class-transformer']],
])('@Exclude holds in a bundle that resolves packages by %s, without %j', (field, external) => {
  const contents = `
    import { Exclude } from 'class-transformer';
    import { CharField, PickType, serialize } from './lib';
    class Account {}
    for (const name of ['user', 'hash']) CharField()(Account.prototype, name);
    Exclude()(Account.prototype, 'hash');
    const written = [Account, PickType(Account, ['hash'])].map((dto) => serialize(dto, { user: 'jo', hash: 'x' }));
    console.log(JSON.stringify(written));`;
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: ROOT },
    mainFields: [field, 'main'],
    platform: 'node',
    external,
    bundle: true,
    write: false,
  });
  const output = execFileSync(process.execPath, { input: outputFiles[0].text, cwd: ROOT, encoding: 'utf8' });
  expect(JSON.parse(output)).toEqual([{ user: 'jo' }, {}]);
});
