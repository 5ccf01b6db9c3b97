// Compiled strictly against the types that openapi-typescript generates from the Nest example, and run against it.
import assert from 'node:assert/strict';
import createClient from 'openapi-fetch';
import type { paths } from './api';

const api = createClient<paths>({ baseUrl: process.argv[2], headers: { 'x-tenant': 'acme' } });

async function main() {
  const { data: labels } = await api.GET('/labels');
  assert(labels);
  const body = { name: 'Shop', tasks: [{ title: 'Take payments', labels: [labels[0].id] }] };
  const { data: project } = await api.POST('/projects', { body });
  assert(project);
  const [task] = project.tasks;
  assert.equal(project.task_count + 1, 2);

  // A nested row is updated by its key, and only what changes is sent.
  const { data: changed } = await api.PATCH('/projects/{id}', {
    params: { path: { id: project.id } },
    body: { tasks: [{ id: task.id, status: 'held' }, { title: 'Ship' }] },
  });
  const statuses: ('open' | 'held' | 'done')[] | undefined = changed?.tasks.map(({ status }) => status);
  assert.deepEqual(statuses, ['held', 'open']);

  const { data: page } = await api.GET('/tasks', {
    params: { query: { status__in: ['held'], project: project.id, fields: ['id', 'title'] } },
  });
  assert.deepEqual(page?.results, [{ id: task.id, title: 'Take payments' }]);

  const { data: done } = await api.PATCH('/tasks', { body: [{ id: task.id, status: 'done' }] });
  assert.equal(done?.[0].created_at.length, '2030-01-01T00:00:00.000Z'.length);

  const onTask = { params: { path: { task: task.id } } };
  const { data: posted } = await api.POST('/tasks/{task}/comments', { ...onTask, body: { comment: { text: 'Done' } } });
  const { data: thread } = await api.GET('/tasks/{task}/comments', onTask);
  assert.deepEqual([thread?.count, thread?.comments], [1, [posted?.comment]]);

  const { error } = await api.POST('/projects', { body: { name: '' } });
  assert(error && 'name' in error);

  const { data: report } = await api.POST('/reports', {
    body: { summary: 'Slow' },
    bodySerializer(fields) {
      const form = new FormData();
      form.append('summary', fields.summary);
      return form;
    },
  });
  assert.equal(report?.summary, 'Slow');

  const gone = { params: { path: { id: project.id } } };
  assert.equal((await api.DELETE('/projects/{id}', gone)).response.status, 204);
  const { error: missing } = await api.GET('/projects/{id}', gone);
  assert.match(missing?.detail ?? '', /found/);
  console.log('toured');
}

export function refused() {
  // @ts-expect-error A key is a number.
  void api.GET('/projects/{id}', { params: { path: { id: 'one' } } });
  // @ts-expect-error A project needs a name.
  void api.POST('/projects', { body: {} });
  // @ts-expect-error A row of a bulk update needs its key.
  void api.PATCH('/tasks', { body: [{ status: 'done' }] });
}

void main();
