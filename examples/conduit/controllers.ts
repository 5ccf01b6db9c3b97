import { randomBytes } from 'node:crypto';
import { Body, Controller, Delete, Get, HttpCode, Post, Put, Req, UnauthorizedException } from '@nestjs/common';
import { PartialType, Validator, type Info } from 'fieldwise';
import { limitOffsetPagination, ModelViewSet, SerializeWith, ValidateBody, type HttpRequest } from 'fieldwise/nest';
import { callerOf, matches, SignedIn } from './auth';
import { ArticleDto, ArticleQuery, CommentDto, Login, ProfileDto, UserDto } from './dtos';
import { database, Tag, User, type Article, type Comment } from './entities';

const AsProfile = SerializeWith(ProfileDto, { envelope: 'profile' });
const AsArticle = SerializeWith(ArticleDto, { envelope: 'article' });
const findCaller = (request: HttpRequest): Promise<User> =>
  database.manager.findOneByOrFail(User, { id: callerOf(request)! });
const OverCaller = ValidateBody({ partial: true, instance: findCaller });
const slugOf = (title: string): string =>
  `${title.toLowerCase()} ${randomBytes(5).toString('hex')}`.match(/\w+/g)!.join('-');

/** Adds the caller to a many-to-many relation, or takes them out. Doing either twice does no harm. */
async function setLink(row: User | Article, relation: string, request: HttpRequest, isOn: boolean): Promise<object> {
  const table = database.getMetadata(row.constructor).findRelationWithPropertyPath(relation)!.junctionEntityMetadata!;
  const link = { [table.columns[0].propertyName]: row.id, [table.columns[1].propertyName]: callerOf(request) };
  const query = database.createQueryBuilder().from(table.name, 'link');
  await (isOn ? query.insert().values(link).orIgnore() : query.delete().where(link)).execute();
  return row;
}

@Controller()
@SerializeWith(UserDto, { envelope: 'user' })
export class Users {
  constructor(private readonly validator: Validator) {}

  @Post('users') register(@Body('user') data: UserDto): Promise<User> {
    return this.validator.save(data);
  }

  @Post('users/login') @HttpCode(200) async login(@Body('user') { email, password }: Login): Promise<User> {
    const users = database.manager.createQueryBuilder(User, 'user').addSelect('user.password');
    const user = await users.where('lower(user.email) = lower(:email)', { email }).getOne();
    if (user && (await matches(password, user.password))) return user;
    throw new UnauthorizedException({ errors: { credentials: ['The email or the password is wrong.'] } });
  }

  @Get('user') @SignedIn current(@Req() request: HttpRequest): Promise<User> {
    return findCaller(request);
  }

  @Put('user') @SignedIn @OverCaller change(@Body('user') data: UserDto): Promise<User> {
    return this.validator.save(data);
  }
}

@Controller('profiles')
export class Profiles extends ModelViewSet({
  dto: ProfileDto,
  actions: ['retrieve'],
  lookupField: 'username',
  envelope: { one: 'profile' },
}) {
  @Post(':username/follow') @HttpCode(200) @SignedIn @AsProfile async follow(
    @Req() request: HttpRequest,
  ): Promise<object> {
    return setLink(await this.getObject<User>(), 'followers', request, true);
  }

  @Delete(':username/follow') @SignedIn @AsProfile async unfollow(@Req() request: HttpRequest): Promise<object> {
    return setLink(await this.getObject<User>(), 'followers', request, false);
  }
}

@Controller('articles')
export class Articles extends ModelViewSet({
  dto: { default: ArticleDto, update: class ArticleChange extends PartialType(ArticleDto) {} },
  actions: ['list', 'create', 'retrieve', 'update', 'destroy'],
  lookupField: 'slug',
  envelope: { one: 'article', many: 'articles', count: 'articlesCount' },
  decorate: { create: [SignedIn], update: [SignedIn], destroy: [SignedIn] },
  filter: {
    dto: ArticleQuery,
    where: ({ tag, author, favorited }) => ({
      ...(tag && { 'tags.name': tag }),
      ...(author && { 'author.username': author }),
      ...(favorited && { 'fans.username': favorited }),
    }),
  },
  ordering: ['-createdAt', '-id'],
  pagination: limitOffsetPagination({ pageSize: 20 }),
}) {
  @Get('feed') @SignedIn feed(@Req() request: HttpRequest): Promise<unknown> {
    return this.page({ 'author.followers.id': callerOf(request) });
  }

  @Post(':slug/favorite') @HttpCode(200) @SignedIn @AsArticle async favorite(
    @Req() request: HttpRequest,
  ): Promise<object> {
    return setLink(await this.getObject<Article>(), 'fans', request, true);
  }

  @Delete(':slug/favorite') @SignedIn @AsArticle async unfavorite(@Req() request: HttpRequest): Promise<object> {
    return setLink(await this.getObject<Article>(), 'fans', request, false);
  }

  protected override authorize({ author }: Article, { action, context }: Info): boolean {
    return (action !== 'update' && action !== 'destroy') || author.id === context.me;
  }

  protected override extra({ instance, merged, context }: Info<unknown, Article>): object {
    if (!instance) return { author: context.me, slug: slugOf(merged.title) };
    return merged.title === instance.title ? {} : { slug: slugOf(merged.title) };
  }
}

@Controller('articles/:slug/comments')
export class Comments extends ModelViewSet({
  dto: CommentDto,
  actions: ['list', 'create', 'destroy'],
  parent: { param: 'slug', relation: 'article', lookupField: 'slug' },
  envelope: { one: 'comment', many: 'comments' },
  decorate: { create: [SignedIn], destroy: [SignedIn] },
  pagination: false,
}) {
  protected override authorize({ author }: Comment, { context }: Info): boolean {
    return author.id === context.me;
  }

  protected override extra({ context }: Info): object {
    return { author: context.me };
  }
}

@Controller('tags')
export class Tags {
  @Get() async list(): Promise<object> {
    return { tags: (await database.manager.find(Tag, { order: { name: 'ASC' } })).map(({ name }) => name) };
  }
}
