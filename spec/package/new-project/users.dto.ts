// With `declaration: true`, the compiler must be able to name the type of everything that is exported here.
import {
  CharField,
  defineField,
  EmailField,
  IntegerField,
  IntersectionType,
  ListField,
  Meta,
  NestedField,
  OmitType,
  PartialType,
  PickType,
  standardSchema,
  Unique,
  UniqueTogether,
  ValidateWith,
} from 'fieldwise';
import { ModelSerializer } from 'fieldwise/typeorm';
import { User } from './user.entity';

export const Password = () => CharField({ minLength: 8, trimWhitespace: false, writeOnly: true });
export const Tags = () => ListField(CharField(), { required: false });
export const NotAdmin = () => ValidateWith((email: string) => !email.startsWith('admin@'));
export const FreeEmail = () => Unique({ model: User });
export const OneOfEach = () => UniqueTogether(['email', 'id']);
export const Strict = () => Meta({ unknown: 'reject' });
export const Owner = () => NestedField(() => UserDto);
export const HexField = defineField({ name: 'HexField', parse: (value) => parseInt(String(value), 16) });

export class UserDto extends ModelSerializer(User, { fields: ['id', 'email'] }) {}

export class SignUpDto extends ModelSerializer(User, { fields: ['email'] }) {
  @EmailField() @NotAdmin() @FreeEmail() declare email: string;
  @Password() password: string;
}

export class Paging {
  @IntegerField({ minValue: 1 }) page = 1;
}

export class UpdateUserDto extends PartialType(SignUpDto) {}
export class LoginDto extends PickType(SignUpDto, ['email', 'password']) {}
export class InviteDto extends OmitType(SignUpDto, ['password']) {}
export class SearchDto extends IntersectionType(PartialType(InviteDto), Paging) {}
export const loginSchema = standardSchema(LoginDto);
