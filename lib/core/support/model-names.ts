/** A model's name for messages, whichever ORM declares it. */
export function nameOfModel(model: object | string): string {
  const { name, options } = model as { name?: unknown; options?: { name?: string } };
  // A Drizzle table has its columns as keys, and its name under a symbol.
  const tableName = (model as Record<symbol, string | undefined>)[Symbol.for('drizzle:Name')];
  return typeof model === 'string' ? model : (tableName ?? (typeof name === 'string' ? name : options?.name) ?? '');
}

/** Where an object that no model describes, such as the row of a raw query, is taken to have the key of a relation. */
export function conventionalHolder(relation: string): string {
  return `${relation}Id`;
}
