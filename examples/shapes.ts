// One class for a list, a detail view, a create and an update, with a union, a derived class and a locale.
import {
  CharField,
  ChoiceField,
  DurationField,
  IntegerField,
  Meta,
  PartialType,
  PickType,
  SerializerMethodField,
  UnionField,
  Validator,
} from 'fieldwise';
import { de } from 'fieldwise/locales';

class Video {
  @DurationField() length!: number;
}

class Text {
  @CharField() body!: string;
}

@Meta({ naming: 'snake_case', actions: { list: { fields: ['id', 'fullName'] } } })
class Author {
  @IntegerField({ readOnly: true }) id!: number;
  @CharField({ createOnly: true }) login!: string;
  @CharField() fullName!: string;
  @CharField({ writeOnly: true, minLength: 8, trimWhitespace: false }) password!: string;
  @ChoiceField(
    [
      ['f', 'Free'],
      ['p', 'Paid'],
    ],
    { display: true },
  )
  plan: 'f' | 'p' = 'f';
  @UnionField({ discriminator: 'type', types: { video: () => Video, text: () => Text } }, { many: true })
  posts: (Video | Text)[] = [];
  @SerializerMethodField() postCount!: number;

  getPostCount(author: Author): number {
    return author.posts.length;
  }
}

class Rename extends PartialType(PickType(Author, ['login', 'fullName'])) {}

const validator = new Validator({ locales: { de } });
const posts = [
  { type: 'video', length: 90 },
  { type: 'text', body: 'Hello' },
];
const stored = { id: 1, login: 'ann', fullName: 'Ann Example', password: 'a hash', plan: 'p', posts };

function show(title: string, value: unknown): void {
  console.log(`${title}\n  ${JSON.stringify(value)}`);
}

show('List', validator.serialize(Author, [stored], { many: true, action: 'list' }));
show('Detail', validator.serialize(Author, stored));
show('Create', validator.validateSync(Author, { login: 'bob', full_name: 'Bob', password: 'long enough', posts }).data);
show(
  'Update, in German',
  validator.validateSync(Rename, { login: 'eve' }, { instance: stored, locale: 'de-AT' }).errors,
);
show('Schema of the update', validator.toJsonSchema(Rename));
