import type { IncomingMessage } from 'node:http';
import { Controller, Param } from '@nestjs/common';
import { EmailField, NestedField, Serializer, type Info } from 'fieldwise';
import { FieldwiseModule, ModelViewSet, ValidateBody } from 'fieldwise/nest';
import { ModelSerializer } from 'fieldwise/typeorm';

class Team {
  id!: number;
}
class User {
  id!: number;
  email!: string;
  nickname?: string;
  team!: Team;
  greet() {}
}

class TeamDto extends ModelSerializer(Team, { fields: '__all__' }) {}
export class UserDto extends ModelSerializer(User, {
  fields: ['email', 'team', 'nickname'],
  overrides: { email: { unique: { defer: true }, maxLength: 9 } },
}) {
  @EmailField() email!: string;
  @NestedField(() => TeamDto) team!: TeamDto;
}
export const nickname: string | undefined = new UserDto().nickname;
// @ts-expect-error -- the field is not listed
export const id = new UserDto().id;
// @ts-expect-error -- the field is excluded
export const email = new (ModelSerializer(User, { exclude: ['email'] }))().email;
// @ts-expect-error -- there is no such column
ModelSerializer(User, { fields: ['emial'] });
// @ts-expect-error -- a method is no column
ModelSerializer(User, { fields: ['greet'] });

export const validated: UserDto[] = new Serializer(UserDto, { data: [], many: true }).validatedData;

FieldwiseModule.forRoot({ context: (request) => ({ user: request.user, tenant: request.headers.tenant }) });
FieldwiseModule.forRoot({ context: (request: IncomingMessage) => ({ address: request.socket.remoteAddress }) });
FieldwiseModule.forRootAsync({
  inject: [Team],
  useFactory: (team: Team) => ({ context: (request) => [team, request.url] }),
});
ValidateBody({ instance: (request) => request.params.id.length });

@Controller()
export class Users extends ModelViewSet({
  dto: UserDto,
  scope: (info: Info<{ tenant: number }>) => ({ tenant: info.context.tenant }),
}) {
  override async destroy(@Param('id') _id: string) {
    await super.destroy();
  }
  protected override extra(info: Info) {
    return { editor: info.context.user };
  }
}
