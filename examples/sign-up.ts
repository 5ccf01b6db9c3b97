// Sign-ups against a real SQLite database: what each one costs in DRF's order, and with `defer`.
import { CharField, configure, explain, save, serialize, validate, ValidateWith } from 'fieldwise';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { Column, DataSource, Entity, PrimaryGeneratedColumn, type EntitySubscriberInterface } from 'typeorm';

@Entity('users')
class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 30, unique: true }) username!: string;
  // A real application hashes it, in a hook or an entity listener.
  @Column({ select: false }) password!: string;
}

function passwordsMatch(data: { password: string; confirmPassword: string }): true | string {
  return data.password === data.confirmPassword || 'Passwords do not match.';
}

@ValidateWith(passwordsMatch)
class InlineSignup extends ModelSerializer(User, {
  fields: ['id', 'username', 'password'],
  overrides: { password: { trimWhitespace: false } },
}) {
  @CharField({ writeOnly: true, trimWhitespace: false }) confirmPassword!: string;
}

@ValidateWith(passwordsMatch)
class DeferredSignup extends ModelSerializer(User, {
  fields: ['id', 'username', 'password'],
  overrides: { password: { trimWhitespace: false }, username: { unique: { defer: true } } },
}) {
  @CharField({ writeOnly: true, trimWhitespace: false }) confirmPassword!: string;
}

class QueryCounter implements EntitySubscriberInterface {
  count = 0;

  beforeQuery(): void {
    this.count++;
  }
}

async function main(): Promise<void> {
  const dataSource = await new DataSource({ type: 'sqljs', entities: [User], synchronize: true }).initialize();
  const queries = new QueryCounter();
  dataSource.subscribers.push(queries);
  configure({ store: typeormStore(dataSource) });

  async function signUp(title: string, dto: typeof InlineSignup, input: object): Promise<void> {
    queries.count = 0;
    const result = await validate(dto, input);
    console.log(`\n${title}\n  input:   ${JSON.stringify(input)}`);
    console.log(
      result.valid ? `  data:    ${JSON.stringify(result.data)}` : `  errors:  ${JSON.stringify(result.errors)}`,
    );
    console.log(`  queries: ${queries.count}`);
    if (result.valid) console.log(`  saved:   ${JSON.stringify(serialize(dto, await save(result.data)))}`);
  }

  console.log(explain(DeferredSignup));
  const ann = { username: 'ann', password: 'correct horse', confirmPassword: 'correct horse' };
  const mismatched = { ...ann, username: 'bob', confirmPassword: 'wrong horse' };
  await signUp('A good sign-up', DeferredSignup, ann);
  await signUp("Mismatched passwords, in DRF's order", InlineSignup, mismatched);
  await signUp('Mismatched passwords, with defer', DeferredSignup, mismatched);
  await signUp('A name that is taken', DeferredSignup, ann);
  await dataSource.destroy();
}

void main();
