// Lays what `trace` saw over what `explain` lists. A listed step that no event belongs to was skipped.

const LINE = /^ {2}(?<phase>[0-5]) .{13}(?<indent> *)(?:(?<place>[^\s(]+): )?(?<text>.+)$/;

function plannedSteps(explanation) {
  /** The path of the object at each depth, which the line of a class's hook does not give. */
  const objects = [''];
  return explanation.split('\n').flatMap((line) => {
    const { phase, indent, place, text } = LINE.exec(line)?.groups ?? {};
    if (!phase) return [];
    const depth = indent.length / 2;
    const path = place?.replace(/\.?\*$/, '') ?? objects[depth];
    if (place) objects[depth + 1] = path;
    const name = text.replace(/\(.*/, '');
    return { phase: Number(phase), path, name, detail: text, passed: 0, failed: 0, lookups: 0 };
  });
}

function belongsTo(step, { phase, rule }, path) {
  if (step.phase !== phase) return false;
  // The transforms of an object are one event, and a default stands in for its field's check.
  if (rule === 'class-transformer') return step.name === '@Transform' && step.path.replace(/\.?[^.]+$/, '') === path;
  if (step.path !== path) return false;
  return step.name === rule || step.name.endsWith(`.${rule}`) || (rule === 'default' && step.name.endsWith('Field'));
}

/** Each step, with how often it passed and failed, and the look-ups that it cost. */
export function stepsOf(explanation, events) {
  const steps = plannedSteps(explanation);
  for (const event of events) {
    // A nested list reports once for each row and once as a whole, which is the one to show.
    if (event.rule === 'NestedField' && typeof event.path.at(-1) === 'number') continue;
    const path = event.path.filter((key) => typeof key === 'string').join('.');
    const fitting = steps.filter((step) => belongsTo(step, event, path));
    // Of rules with one name, it is the turn of the one that has run least.
    const runs = ({ passed, failed }) => passed + failed;
    let [step] = fitting.sort((left, right) => runs(left) - runs(right));
    if (!step) {
      step = { phase: event.phase, path, name: event.rule, detail: event.rule, passed: 0, failed: 0, lookups: 0 };
      steps.push(step);
    }
    for (const one of event.rule === 'class-transformer' && fitting.length > 0 ? fitting : [step]) one[event.outcome]++;
    step.lookups += event.lookups;
  }
  return steps.map((step) => ({ ...step, status: step.failed ? 'failed' : step.passed ? 'passed' : 'skipped' }));
}
