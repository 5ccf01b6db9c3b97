import {
  CharField,
  EmailField,
  HyperlinkedIdentityField,
  HyperlinkedRelatedField,
  ImageField,
  Meta,
  Unique,
} from 'fieldwise';
import { ModelSerializer } from 'fieldwise/typeorm';
import { Group, Role, User } from './entities';

export class GroupDto extends ModelSerializer(Group, { fields: ['slug'] }) {
  @HyperlinkedIdentityField({ viewName: 'group-detail', lookupField: 'slug' }) url!: string;
}

export class RoleDto extends ModelSerializer(Role, { fields: '__all__' }) {}

@Meta({ deferStoreChecks: true, actions: { list: { fields: ['url', 'username', 'group'] } } })
export class UserDto extends ModelSerializer(User, { fields: ['id', 'username', 'joinedAt', 'roles'], depth: 1 }) {
  @HyperlinkedIdentityField({ viewName: 'user-detail' }) url!: string;

  @EmailField({ maxLength: 254, helpText: 'Compared without regard to case.' })
  @Unique({ caseInsensitive: true })
  email!: string;

  @HyperlinkedRelatedField({
    model: Group,
    viewName: 'group-detail',
    lookupField: 'slug',
    allowNull: true,
    required: false,
  })
  group?: Group | null;
}

export class Report {
  @CharField({ maxLength: 200 }) summary!: string;
  @ImageField({ maxSize: 1_000_000, required: false }) screenshot?: unknown;
}
