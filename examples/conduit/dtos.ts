import * as f from 'fieldwise';
import { ModelSerializer } from 'fieldwise/typeorm';
import { hash, tokenFor } from './auth';
import { Article, Comment, Tag, User } from './entities';

const isCaller = ({ context }: f.Info): f.Condition => ({ id: context.me });

export class UserDto extends ModelSerializer(User, {
  fields: ['username', 'bio', 'image'],
  overrides: { bio: { allowBlank: true }, image: { allowBlank: true } },
}) {
  @f.Unique({ caseInsensitive: true }) @f.EmailField() email!: string;
  @f.CharField({ writeOnly: true, minLength: 8, trimWhitespace: false }) password?: string;
  @f.SerializerMethodField() token!: string;

  getToken(user: User): string {
    return tokenFor(user.id);
  }

  /** This runs only once every field has passed, so bad input costs no hash. */
  async validate(data: UserDto): Promise<void> {
    if (data.password !== undefined) data.password = await hash(data.password);
  }
}

export class Login {
  @f.EmailField() email!: string;
  @f.CharField({ trimWhitespace: false }) password!: string;
}

export class ProfileDto extends ModelSerializer(User, { fields: ['username', 'bio', 'image'] }) {
  @f.ExistsField('followers', { where: isCaller }) following!: boolean;
}

export class ArticleDto extends ModelSerializer(Article, {
  fields: ['slug', 'title', 'description', 'body', 'createdAt', 'updatedAt'],
  readOnlyFields: ['slug'],
}) {
  @f.SlugRelatedField({ model: Tag, slugField: 'name', source: 'tags', many: true, create: true, required: false })
  tagList?: Tag[];
  @f.ExistsField('fans', { where: isCaller }) favorited!: boolean;
  @f.CountField('fans') favoritesCount!: number;
  @f.NestedField(() => ProfileDto, { readOnly: true }) author!: ProfileDto;

  static represent(output: { tagList: string[] }): void {
    output.tagList.sort();
  }
}

export class ArticleQuery {
  @f.CharField({ required: false }) tag?: string;
  @f.CharField({ required: false }) author?: string;
  @f.CharField({ required: false }) favorited?: string;
}

export class CommentDto extends ModelSerializer(Comment, { fields: ['id', 'body', 'createdAt', 'updatedAt'] }) {
  @f.NestedField(() => ProfileDto, { readOnly: true }) author!: ProfileDto;
}
