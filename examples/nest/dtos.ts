import { CharField, CountField, HyperlinkedIdentityField, ImageField, Meta, NestedField } from 'fieldwise';
import { ModelSerializer } from 'fieldwise/typeorm';
import { Comment, Label, Project, Task } from './entities';

export class LabelDto extends ModelSerializer(Label, { fields: ['id', 'name'] }) {}

export class TaskDto extends ModelSerializer(Task, { fields: '__all__' }) {}

export class ProjectTask extends ModelSerializer(Task, { fields: ['id', 'title', 'status', 'dueOn', 'labels'] }) {}

@Meta({ actions: { list: { exclude: ['tasks'] } } })
export class ProjectDto extends ModelSerializer(Project, { fields: ['id', 'name'] }) {
  @HyperlinkedIdentityField({ viewName: 'project-detail' }) url!: string;
  @CountField('tasks') taskCount!: number;

  /** Saved with the project: a task with an id is updated, one without is added, and one that is left out is deleted. */
  @NestedField(() => ProjectTask, { many: true, required: false, orphans: 'delete' }) tasks?: ProjectTask[];
}

export class CommentDto extends ModelSerializer(Comment, { fields: '__all__' }) {}

export class Report {
  @CharField({ maxLength: 200 }) summary!: string;
  @ImageField({ maxSize: 1_000_000, required: false }) screenshot?: unknown;
}
